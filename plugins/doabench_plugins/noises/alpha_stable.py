"""Isotropic symmetric alpha-stable noise: E exp(j Re(conj(w) v)) = exp(-dispersion |w|^alpha)."""

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np

import doabench
from doabench import UserError
from doabench_plugins.noises.draws import Shape
from doabench_plugins.noises.fisher import stable_texture_information
from doabench_plugins.noises.texture import CompoundGaussian
from doabench_plugins.ranges import require_power


@dataclass(frozen=True)
class AlphaStable(CompoundGaussian):
    """Isotropic alpha-stable noise, of infinite variance below alpha = 2. The reference power is the dispersion.

    tau = 4 dispersion^(2 / alpha) W, where E exp(-s W) = exp(-s^(alpha / 2)).
    At alpha = 2 it is Gaussian with variance 4 * dispersion.
    """

    alpha: float = 1.5
    dispersion: float = 1.0

    def check(self) -> None:
        if not (isinstance(self.alpha, Real) and 0 < self.alpha <= 2):
            raise UserError(f"alpha must lie in (0, 2]: 2 is Gaussian and 1 is Cauchy; got {self.alpha!r}.")
        require_power("dispersion", self.dispersion)
        if abs(math.log10(self.dispersion)) > 50 * self.alpha:
            raise UserError(
                f"The noise's scale, dispersion^(1 / alpha) = {self.dispersion:g}^{1 / self.alpha:g}, is too far "
                "from 1 to compute with. Keep dispersion at 1 and set the signal with snr_db."
            )

    @property
    def reference_power(self) -> float:
        return self.dispersion

    @property
    def gaussian_variance(self) -> float | None:
        return self._texture_scale if self.alpha == 2 else None

    def textures(self, rng: np.random.Generator, shape: Shape) -> np.ndarray:
        if self.alpha == 2:
            return np.full(shape, self._texture_scale)
        with np.errstate(divide="ignore", over="ignore"):
            log_texture = _log_positive_stable(rng, self.alpha / 2, shape) + math.log(self._texture_scale)
            return self.capped(np.exp(log_texture))

    def shared_information(self, sensors: int) -> float:
        return (1.0 if self.alpha == 2 else stable_texture_information(self.alpha / 2, sensors)) / self._texture_scale

    @property
    def _texture_scale(self) -> float:
        return 4 * self.dispersion ** (2 / self.alpha)


def _log_positive_stable(rng: np.random.Generator, a: float, shape: Shape) -> np.ndarray:
    """log W by Kanter's (1975) representation, in logarithms because its factors overflow for small a."""
    x = np.pi * (1 - rng.random(shape))
    sine = np.sin(x)
    exponential = rng.standard_exponential(shape)
    return np.log(np.sin(a * x) / sine) + (1 - a) / a * np.log(np.sin((1 - a) * x) / (sine * exponential))


@doabench.hookimpl
def doabench_noises() -> dict[str, type]:
    return {"alpha_stable": AlphaStable}
