"""Reads one channel of a noise recording and turns it into complex baseband."""

import math
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from doabench import UserError

_LARGEST_RECORDING = 2**24  # samples in a channel; every worker holds them
_FADE = 16  # baseband samples at each end
_DEFAULT_BAND = (1 / 8, 3 / 8)  # cycles a sample: the middle half, clear of rumble and of the anti-alias filter


@dataclass(frozen=True)
class Selection:
    path: Path
    band_hz: tuple[float, float] | None
    channel: int | None
    sample_rate_hz: float | None


def unit_baseband(selection: Selection) -> np.ndarray:
    """The selected noise, scaled so that median(|v|^2) = ln 2. Each version of a file is read once."""
    try:
        status = selection.path.stat()
    except OSError as error:
        raise UserError(
            f"Cannot read the noise recording {selection.path}: {error.strerror}. Check the path."
        ) from None
    return _unit_baseband(selection, (status.st_ino, status.st_size, status.st_mtime_ns))


@lru_cache(maxsize=4)
def _unit_baseband(selection: Selection, file_version: tuple[int, int, int]) -> np.ndarray:
    path = selection.path
    series, rate_hz = _read_npy(selection) if path.suffix.lower() == ".npy" else _read_sound(selection)
    if not np.isfinite(series).all():
        raise UserError(f"{path} holds NaN or infinity. Cut those samples out.")
    if np.mean(series == 0) >= 0.5 or (series == series[0]).all():
        raise UserError(f"At least half of {path} is silence, so it has no background level. Cut the silence out.")
    if not np.iscomplexobj(series):
        series = _band_pass(series, *_band_in_cycles(selection, rate_hz))
    elif selection.band_hz is not None:
        raise UserError(f"{path} is complex, so it is baseband already and is used whole. Remove band_hz.")
    return series * (math.sqrt(math.log(2)) / np.median(np.abs(series)))


def _band_in_cycles(selection: Selection, rate_hz: float | None) -> tuple[float, float]:
    if selection.band_hz is None:
        return _DEFAULT_BAND
    if rate_hz is None:
        raise UserError(f"{selection.path} does not state its sample rate, which band_hz needs. Set sample_rate_hz.")
    low, high = selection.band_hz
    if high > rate_hz / 2:
        raise UserError(
            f"band_hz reaches {high:g} Hz, but {selection.path} holds nothing above {rate_hz / 2:g} Hz, "
            "half its sample rate. Lower the band."
        )
    return low / rate_hz, high / rate_hz


def _band_pass(series: np.ndarray, low: float, high: float) -> np.ndarray:
    """The band, moved to zero and sampled at its own width, so that noise with a flat spectrum comes out white."""
    first, last = math.ceil(low * len(series)), math.ceil(high * len(series))
    if last - first <= 2 * _FADE + 2:
        raise UserError("The noise recording is too short for so narrow a band. Use a longer one, or widen band_hz.")
    # The FFT joins the two ends, and the step between them would be a false impulse: fade them, then drop them.
    fade = np.sin(np.linspace(0, np.pi / 2, int(_FADE / (high - low)))) ** 2
    faded = series - series.mean()
    faded[: len(fade)] *= fade
    faded[-len(fade) :] *= fade[::-1]
    return np.fft.ifft(np.fft.ifftshift(np.fft.rfft(faded)[first:last]))[_FADE:-_FADE]


def _read_npy(selection: Selection) -> tuple[np.ndarray, float | None]:
    path = selection.path
    try:
        table = np.lib.format.open_memmap(path, mode="r")
    except (OSError, ValueError, EOFError):
        raise UserError(f"{path} is cut short or not a .npy file of numbers. Save it again with numpy.save.") from None
    if table.dtype.kind not in "iufc" or table.ndim not in (1, 2):
        raise UserError(
            f"{path} holds {table.dtype} values of shape {table.shape}. Save one series of numbers, or a table of them."
        )
    channels = np.atleast_2d(table)
    if len(channels) > channels.shape[1]:  # the longer axis is time
        channels = channels.T
    channel = _checked_channel(selection, *channels.shape)
    return np.array(channels[channel], dtype=complex if table.dtype.kind == "c" else float), selection.sample_rate_hz


def _read_sound(selection: Selection) -> tuple[np.ndarray, float | None]:
    import soundfile

    path = selection.path
    try:
        with path.open("rb") as stream, soundfile.SoundFile(stream) as file:
            if selection.sample_rate_hz not in (None, file.samplerate):
                raise UserError(f"{path} states its own sample rate, {file.samplerate} Hz. Remove sample_rate_hz.")
            channel = _checked_channel(selection, file.channels, file.frames)
            blocks = [block[:, channel].copy() for block in file.blocks(2**16, always_2d=True)]
            return np.concatenate(blocks), float(file.samplerate)
    except OSError as error:
        raise UserError(f"Cannot read the noise recording {path}: {error.strerror}. Check the path.") from None
    except (soundfile.SoundFileError, TypeError):  # TypeError: a .raw name, which has no header
        raise UserError(f"{path} is damaged or not a sound file. Give a WAV or .npy file.") from None


def _checked_channel(selection: Selection, channels: int, samples: int) -> int:
    path, channel = selection.path, selection.channel
    if channels * samples == 0:
        raise UserError(f"{path} holds no samples. Check that it is the file that you meant.")
    if samples > _LARGEST_RECORDING:
        raise UserError(f"{path} has {samples} samples a channel; the limit is {_LARGEST_RECORDING}. Use a part of it.")
    if channel is None and channels == 1:
        return 0
    if channel is None or channel >= channels:
        raise UserError(f"{path} has {channels} channel(s). Set noise.channel to a number from 0 to {channels - 1}.")
    return channel
