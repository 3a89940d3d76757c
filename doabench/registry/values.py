"""Parameter values: from what a config can hold to what a plugin's annotation asks for, and back."""

import collections.abc
import enum
import math
import numbers
import os
import types
import typing
from contextlib import suppress
from pathlib import Path, PurePath
from typing import Any, Literal

import numpy as np

_SEQUENCES = (tuple, list, collections.abc.Sequence, collections.abc.Iterable)
_WORDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    complex: "a complex number",
    str: "text",
    Path: "a path",
    type(None): "null",
    np.ndarray: "a list of numbers",
}


class Mismatch(Exception):
    """The value does not fit the annotation."""


def plain(value: Any) -> Any:
    """The value as JSON and YAML can hold it."""
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, complex):
        return str(value).strip("()")
    if isinstance(value, PurePath):
        return value.as_posix()
    if isinstance(value, collections.abc.Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return getattr(value, "__qualname__", None) or repr(value)


def coerce(value: Any, annotation: Any) -> Any:
    """The value as the annotated type. Annotations that a config cannot express let everything through."""
    origin, arguments = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if origin in (typing.Union, types.UnionType):
        return _first_fit(value, arguments)
    if origin is Literal:
        return _require(value, value in arguments)
    if origin in _SEQUENCES:
        return _sequence(value, origin, arguments)
    if isinstance(origin, type) and issubclass(origin, enum.Enum):
        return value if isinstance(value, origin) else origin[_require(value, value in list(origin.__members__))]
    if origin in _WORDS:
        try:
            return _scalar(value, origin)
        except (TypeError, ValueError, OverflowError):
            raise Mismatch from None
    return value


def expected(annotation: Any) -> str:
    """The annotation in a user's words."""
    origin, arguments = typing.get_origin(annotation) or annotation, typing.get_args(annotation)
    if origin in (typing.Union, types.UnionType):
        return " or ".join(expected(argument) for argument in arguments)
    if origin is Literal:
        return " or ".join(repr(argument) for argument in arguments)
    if origin in _SEQUENCES:
        size = f" of {len(arguments)}" if origin is tuple and arguments and ... not in arguments else ""
        return f"a list{size} in square brackets" + (f" (each {expected(arguments[0])})" if arguments else "")
    if isinstance(origin, type) and issubclass(origin, enum.Enum):
        return " or ".join(origin.__members__)
    return _WORDS.get(origin, "any value")


def _require(value: Any, fits: bool) -> Any:
    if not fits:
        raise Mismatch
    return value


def _first_fit(value: Any, annotations: tuple[Any, ...]) -> Any:
    for annotation in sorted(annotations, key=lambda annotation: annotation is not type(value)):
        with suppress(Mismatch):
            return coerce(value, annotation)
    raise Mismatch


def _sequence(value: Any, origin: Any, arguments: tuple[Any, ...]) -> Any:
    items = list(_require(value, isinstance(value, list | tuple | range) or np.ndim(value) > 0))
    if origin is tuple and arguments and ... not in arguments:
        _require(value, len(items) == len(arguments))
    else:
        arguments = (arguments[0] if arguments else Any,) * len(items)
    coerced = [coerce(item, annotation) for item, annotation in zip(items, arguments, strict=True)]
    return coerced if origin is list else tuple(coerced)


def _scalar(value: Any, kind: type) -> Any:
    if kind in (bool, str, type(None)):
        value = value.item() if isinstance(value, np.generic) else value
        return _require(value, isinstance(value, kind))
    if kind is Path:
        return Path(_require(value, isinstance(value, str | os.PathLike)))
    if kind is np.ndarray:
        array = np.asarray(value)
        return array.astype(complex) if array.dtype.kind == "U" else _require(array, array.dtype.kind in "biufc")
    _require(value, not isinstance(value, bool))
    if kind is complex:
        return complex(value.replace("i", "j").replace(" ", "") if isinstance(value, str) else value)
    _require(value, isinstance(value, numbers.Real) and not math.isnan(value))
    return kind(_require(value, kind is float or value == int(value)))
