import enum
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np
import pytest

from doabench import UserError
from doabench.registry import Plugin
from doabench.registry.values import plain


class Loss(enum.Enum):
    huber = 1
    tyler = 2


@dataclass(frozen=True)
class Rich:
    """The first line.

    The rest.
    """

    count: int = 1
    gain: complex = 1j
    mode: Literal["a", "b"] = "a"
    edges: tuple[float, float] | None = None
    grid: float | list[float] = 0.5
    loss: Loss = Loss.huber
    table: Path | None = None
    window: np.ndarray = field(default_factory=lambda: np.ones(2))
    norm: object = np.abs

    def estimate(self, snapshots, problem): ...


PLUGIN = Plugin.from_object("estimator", Rich)
GIVEN = {"count": 1e3, "gain": "1+2i", "mode": "b", "edges": [1, 2], "grid": [1], "loss": "tyler", "table": "a/b"}


def test_config_values_arrive_in_the_annotated_types():
    built = PLUGIN.build(GIVEN)
    assert repr((built.count, built.gain, built.edges, built.grid)) == "(1000, (1+2j), (1.0, 2.0), [1.0])"
    assert (built.loss, built.table, PLUGIN.summary) == (Loss.tyler, Path("a/b"), "The first line.")


def test_parameters_survive_a_results_file():
    stored = json.loads(json.dumps(plain(PLUGIN.resolve(GIVEN))))
    assert repr(PLUGIN.build(stored)) == repr(PLUGIN.build(GIVEN))


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [
        ({"count": 1.5}, "whole number"),
        ({"count": True}, "whole number"),
        ({"grid": float("nan")}, "a number"),
        ({"mode": "c"}, "'a' or 'b'"),
        ({"edges": [1]}, "list of 2"),
        ({"loss": "l2"}, "huber or tyler"),
        ({"cuont": 1}, "Did you mean 'count'"),
    ],
)
def test_a_value_that_does_not_fit_is_named(parameters, cause):
    with pytest.raises(UserError, match=cause):
        PLUGIN.build(parameters)


def test_functions_and_instances_have_parameters_too():
    def scaled(snapshots, problem, factor=2.0):
        return factor * snapshots

    assert Plugin.from_object("estimator", scaled).build({"factor": 3}).estimate(5, None) == 15
    built = Plugin.from_object("estimator", Rich(count=4)).build({"mode": "b"})
    assert (built.count, built.mode) == (4, "b")
    with pytest.raises(UserError, match="no `estimate` method"):
        Plugin.from_object("estimator", dict)
