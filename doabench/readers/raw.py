"""Headerless IQ samples, little-endian, as GNU Radio's file sink writes them."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from doabench.errors import UserError
from doabench.readers.options import ReadOptions
from doabench.readers.stored import Stored, mapped

_SAMPLE_TYPES = {
    "complex64": np.dtype("<c8"),
    "complex128": np.dtype("<c16"),
    "int16": np.dtype([("i", "<i2"), ("q", "<i2")]),
    "int8": np.dtype([("i", "i1"), ("q", "i1")]),
}
_PROBED_WORDS = 2**14


def open_raw(path: Path, options: ReadOptions) -> Stored:
    if options.sensors is None:
        raise UserError(
            f"{path} is raw IQ, which does not say how many channels it interleaves. "
            "Give --sensors N, or one file for each channel."
        )
    dtype = _SAMPLE_TYPES[str(options.format)]
    _check_type(path, dtype)
    samples, extra = divmod(path.stat().st_size, dtype.itemsize * options.sensors)
    if extra:
        raise UserError(
            f"{path} ends {extra} bytes into a sample of {options.sensors} {options.format} channel(s). "
            "It is cut short, or the number of channels or the format is wrong."
        )
    return replace(mapped(path, dtype, (samples, options.sensors)), sensor_axis=1)


def _check_type(path: Path, dtype: np.dtype) -> None:
    """Integers read as floats span dozens of decades, and floats keep to a few."""
    words = np.fromfile(path, "<f4" if dtype.itemsize < 16 else "<f8", _PROBED_WORDS)
    with np.errstate(invalid="ignore"):
        sizes = np.abs(words[(words != 0) & np.isfinite(words)])
    if len(sizes) < 32:
        return
    decades = np.log10(sizes)
    are_floats = np.mean((np.abs(decades - np.median(decades)) < 6) & (np.abs(decades) < 25)) > 0.9
    if are_floats and dtype.kind != "c":
        raise UserError(f"{path} holds floating-point numbers, not integers. Try --format 'complex64'.")
    if not are_floats and dtype.kind == "c":
        raise UserError(
            f"Read as {dtype.name}, {path} gives values of wildly different sizes, so it holds something else. "
            "Give its sample type, as --format 'int16'."
        )
