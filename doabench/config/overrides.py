"""Hydra's override grammar, sweeps included."""

import itertools
from dataclasses import dataclass
from typing import Any

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException

from doabench.errors import UserError

MAX_SWEEP_VALUES = 100_000
REMOVE = object()
"""The value of `~key`."""
_FREE_TEXT = ("output", "cache", "name", "description")


@dataclass(frozen=True)
class Sweep:
    values: tuple[Any, ...]


def parse_override(text: str) -> tuple[str, Any]:
    """The dotted key, with its value or `Sweep`."""
    key, equals, value = text.partition("=")
    if not equals and not text.startswith("~"):
        raise UserError(f"'{text}' is not key=value. Write overrides with no spaces, as trials=500 or 'key=[1,2]'.")
    # Hydra's grammar rejects ordinary folder names, such as those with an accent or a bracket.
    if key.lstrip("+") in _FREE_TEXT and value[:1] not in ("'", '"') and value.lower() not in ("true", "false", "null"):
        return key.lstrip("+"), value
    try:
        override = OverridesParser.create().parse_override(text)
        return override.key_or_group, _value_of(override, text)
    except (HydraException, ArithmeticError) as error:
        raise UserError(
            f"Cannot read the override '{text}': {str(error).splitlines()[0]}. Write a list as key=[1,2], a sweep as "
            "key=1,2 or 'key=range(0,11,5)', and quote text with odd characters twice, as \"key='a (b)'\"."
        ) from None


def as_sweep(key: str, values: Any) -> Sweep:
    """The value of a key under `sweep:`, which is a list or Hydra's syntax in a string."""
    if isinstance(values, str):
        parsed = parse_override(f"{key}={values}")[1]
        return parsed if isinstance(parsed, Sweep) else as_sweep(key, parsed if isinstance(parsed, list) else [parsed])
    return _checked_sweep(key, values if isinstance(values, list) else [values])


def _value_of(override: Override, text: str) -> Any:
    if override.is_delete():
        return REMOVE
    if not override.is_sweep_override():
        return override.value()
    if not override.is_discrete_sweep() or override.value_type.name.startswith("GLOB"):  # type: ignore[union-attr]
        raise UserError(f"'{text}' does not list its values. Sweep with key=1,2,3 or 'key=range(start,stop,step)'.")
    values = itertools.islice(override.sweep_iterator(), MAX_SWEEP_VALUES + 1)
    return _checked_sweep(override.key_or_group, [Override._convert_value(value) for value in values])


def _checked_sweep(key: str, values: list[Any]) -> Sweep:
    if not values:
        raise UserError(f"The sweep over {key} has no values. A range runs from its start to just before its stop.")
    if len(values) > MAX_SWEEP_VALUES:
        raise UserError(f"The sweep over {key} has more than {MAX_SWEEP_VALUES:,} values. Take a larger step.")
    return Sweep(tuple(values))
