import numpy as np
import pytest

from doabench import ULA, Array
from doabench.registry import Registry
from doabench.testing import ContractWarning, check_array

pytestmark = pytest.mark.filterwarnings("error::doabench.testing.ContractWarning")
UNSEEDED = np.random.default_rng(0)


class Tapered(Array):
    def steering(self, doa_deg):
        return super().steering(doa_deg) / 2


@pytest.mark.parametrize("name", Registry.load().names("array"))
def test_every_built_in_passes(name):
    check_array(name, **({"positions": [0, 0.5, 2]} if name == "custom" else {}))


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda self: np.arange(4), "returned ndarray"),
        (lambda self: Array([0, 0]), "same position"),
        (lambda self: ULA(4, UNSEEDED.uniform(0.1, 0.5)), "make the seed a parameter"),
        (lambda self: Tapered([0, 0.5]), "not that of its positions"),
    ],
)
def test_each_breach_is_named(build, words):
    with pytest.raises(AssertionError, match=words):
        check_array(type("Layout", (), {"build": build}))


def test_aliasing_is_a_warning():
    with pytest.warns(ContractWarning, match="aliasing"):
        check_array("ula", spacing=1)
