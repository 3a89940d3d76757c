"""Range checks on the parameters of noises, arrays and scenarios. NaN and infinity pass none of them."""

import math
from numbers import Integral, Real
from typing import Any, get_args

from doabench import UserError


def require_between(name: str, value: Any, low: float, high: float) -> None:
    if not (_is_finite(value) and low <= value <= high):
        raise UserError(f"{name} must be a number from {low:g} to {high:g}; got {value!r}.")


def require_positive(name: str, value: Any) -> None:
    if not (_is_finite(value) and value > 0):
        raise UserError(f"{name} must be a finite number above 0; got {value!r}.")


def require_power(name: str, value: Any) -> None:
    """Positive, and far enough from overflow that products of samples can be formed."""
    require_positive(name, value)
    require_between(name, value, 1e-50, 1e50)


def require_count(name: str, value: Any, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise UserError(f"{name} must be a whole number, at least {least}; got {value!r}.")


def require_choice(name: str, value: Any, literal: Any) -> None:
    if value not in get_args(literal):
        raise UserError(f"{name} must be one of {', '.join(get_args(literal))}; got {value!r}.")


def _is_finite(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
