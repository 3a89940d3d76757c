import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from doabench import UserError
from doabench_plugins.arrays.geometries import Coprime, Custom, Nested, UniformCircle, UniformLine


@pytest.mark.parametrize(
    ("layout", "steps"),
    [
        (UniformLine(), [0, 1, 2, 3, 4, 5]),
        (Nested(), [0, 1, 2, 3, 7, 11]),
        (Coprime(), [0, 3, 4, 6, 8, 9]),
        (Coprime((5, 2)), [0, 2, 4, 5, 6, 8]),
        (Custom((0, -0.5, -2)), [0, 1, 4]),
    ],
)
def test_lines_share_the_papers_steering_convention(layout, steps):
    expected = np.exp(-1j * np.pi * np.array(steps) * math.cos(math.radians(70)))
    assert np.allclose(layout.build().steering(70), expected)
    assert layout.build().sector_deg == (0, 180)


@given(st.integers(1, 8), st.integers(1, 8))
def test_a_nested_array_has_every_lag(inner, outer):
    x = Nested(inner, outer, spacing=1).build().positions[:, 0]
    assert len(x) == inner + outer
    assert set(np.abs(x - x[:, None]).ravel()) == set(range(outer * (inner + 1)))


@given(st.integers(3, 40))
def test_neighbours_on_the_default_circle_are_half_a_wavelength_apart(sensors):
    array = UniformCircle(sensors).build()
    assert np.allclose(np.linalg.norm(array.positions - np.roll(array.positions, 1, axis=0), axis=1), 0.5)
    assert array.sector_deg == (0, 360)


def test_a_circle_starts_on_the_x_axis_and_runs_anticlockwise():
    square = ((2, 0), (0, 2), (-2, 0), (0, -2))
    assert np.allclose(UniformCircle(4, radius=2).build().positions, Custom(square).build().positions)


@pytest.mark.parametrize(
    ("layout", "parameters", "message"),
    [
        (UniformLine, {"sensors": 1}, "sensors"),
        (UniformLine, {"spacing": math.nan}, "spacing"),
        (UniformCircle, {"sensors": 2}, "at least 3"),
        (UniformCircle, {"radius": 0}, "radius"),
        (Nested, {"outer": 0}, "outer"),
        (Coprime, {"pair": (4, 6)}, "no common factor"),
        (Custom, {}, "array.positions"),
        (Custom, {"positions": (0, 1, 1)}, "same position"),
        (Custom, {"positions": ((0, 0, 0), (1, 1, 1))}, "shape"),
        (Custom, {"positions": ((0, 0), (1,))}, "pair"),
    ],
)
def test_bad_layouts_are_refused(layout, parameters, message):
    with pytest.raises(UserError, match=message):
        layout(**parameters)
