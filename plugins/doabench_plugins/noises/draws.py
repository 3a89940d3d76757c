"""The draws that noises and scenarios share. Published results are recomputed from them: never change one."""

from functools import cache

import numpy as np

Shape = tuple[int, int, int]

_PHASES = 2**16


def complex_normal(rng: np.random.Generator, shape: Shape, variance: float | np.ndarray = 1.0) -> np.ndarray:
    """CN(0, variance) samples, as an exponential power with a uniform phase. `variance` broadcasts to `shape`."""
    power = rng.standard_exponential(shape)
    power *= variance
    return with_uniform_phase(rng, np.sqrt(power, out=power))


def with_uniform_phase(rng: np.random.Generator, modulus: np.ndarray) -> np.ndarray:
    """The phase is one of 65536, 0.0055 degrees apart: a table is much faster than sines or a second normal draw."""
    samples = _phasors().take(rng.integers(_PHASES, size=modulus.shape, dtype=np.uint16), mode="wrap")
    samples *= modulus
    return samples


@cache
def _phasors() -> np.ndarray:
    return np.exp(2j * np.pi * (np.arange(_PHASES) + 0.5) / _PHASES)
