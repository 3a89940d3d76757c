"""The fit: alternate between learning the noise and moving the sources, and keep the start with the best evidence."""

from dataclasses import dataclass

import numpy as np

from doabench_plugins.estimators.manifold import Manifold
from doabench_plugins.estimators.mixture_sml.landscape import Landscape, Sources
from doabench_plugins.estimators.mixture_sml.noise_model import NoiseModel
from doabench_plugins.estimators.mixture_sml.per_sensor import PerSensor
from doabench_plugins.estimators.mixture_sml.per_snapshot import PerSnapshot
from doabench_plugins.estimators.mixture_sml.search import Search, greedy_start

_MOST_STARTS = 4
_TRIAL_ITERATIONS = 2  # after which a noise model that is far behind is dropped
_FAR_BEHIND = 15.0  # in log-likelihood
_SETTLED_STEP = 0.05  # standard errors
_SETTLED_EVIDENCE = 0.5
_START_EFFORT = 0.25  # clipping distorts, so the first search cannot tell when it has found the best
_CLIP = 2.0  # medians
_TIE = 0.0


@dataclass(frozen=True)
class Settings:
    impulses: tuple[str, ...]
    structured: bool
    iterations: int


class Fit:
    """One noise model and one hill, improved together."""

    def __init__(self, noise: NoiseModel, sources: Sources, landscape: Landscape) -> None:
        self.noise, self.sources, self.landscape = noise, sources, landscape
        self.iterations, self.converged, self.evidence = 0, False, -np.inf

    def iterate(self, until: int) -> None:
        while self.iterations < until and not self.converged:
            old, evidence, snapshots = self.sources, self.evidence, self.landscape.snapshots
            self.summary = self.noise.learn(*old.signal_space())
            self.evidence = self.summary.log_likelihood - old.complexity - old.imbalance
            self.landscape = Landscape(
                self.landscape.manifold, self.summary.covariance, self.summary.variance, snapshots
            )
            self.sources = self.landscape.climb(old.structure, old.bearings, old.powers, steps=6, tolerance=1e-4)
            self.iterations += 1
            step = np.subtract(self.sources.bearings, old.bearings)
            squared_step = snapshots * step @ self.sources.information[: len(step), : len(step)] @ step
            self.converged = bool(squared_step < _SETTLED_STEP**2 and abs(self.evidence - evidence) < _SETTLED_EVIDENCE)


def best_fit(data: np.ndarray, manifold: Manifold, count: int, settings: Settings) -> Fit:
    """The fit of `count` sources to data of unit scale."""
    clipped = _clipped(data)
    landscape = _rough_landscape(clipped, manifold, count)
    starts = Search(landscape, greedy_start(landscape, count), settings.structured).leaders(_START_EFFORT)[:1]
    fits: list[Fit] = []
    while len(fits) < min(len(starts), _MOST_STARTS):
        start = starts[-1]
        noises = [_noise_model(impulses, data, clipped, start) for impulses in settings.impulses]
        fits.append(_race([Fit(noise, start, landscape) for noise in noises], settings.iterations))
        rivals = _search_again(fits[-1], settings)
        visited = starts + [fit.sources for fit in fits]
        starts += [rival for rival in rivals if not any(landscape.same_hill(rival, other) for other in visited)][:1]
    return _most_evident(fits)


def _clipped(data: np.ndarray) -> np.ndarray:
    """Each sensor is clipped by its own median, since coherent sources make some sensors far louder than others."""
    moduli, middle = np.abs(data), data.shape[1] // 2
    limits = _CLIP * np.partition(moduli, middle)[:, middle, None] + 1e-9
    return data * (limits / np.maximum(moduli, limits))


def _rough_landscape(clipped: np.ndarray, manifold: Manifold, count: int) -> Landscape:
    snapshots = clipped.shape[1]
    covariance = clipped @ clipped.conj().T / snapshots
    values = np.linalg.eigvalsh(covariance)
    variance = values[:-count].mean() * snapshots / max(snapshots - count, 1)
    return Landscape(manifold, covariance, float(max(variance, 1e-7 * values[-1])), snapshots)


def _noise_model(impulses: str, data: np.ndarray, clipped: np.ndarray, start: Sources) -> NoiseModel:
    if impulses == PerSnapshot.impulses:
        return PerSnapshot(data, start.basis)
    return PerSensor(data, start.basis @ (start.basis.conj().T @ clipped), len(start.bearings))


def _race(fits: list[Fit], iterations: int) -> Fit:
    for fit in fits:
        fit.iterate(min(_TRIAL_ITERATIONS, iterations))
    lead = _most_evident(fits).evidence
    for fit in fits:
        if fit.evidence > lead - _FAR_BEHIND:
            fit.iterate(iterations)
    return _most_evident(fits)


def _search_again(fit: Fit, settings: Settings) -> list[Sources]:
    """The hills that beat a fit in its own landscape, which is free of impulses. A better top of its own it adopts."""
    leaders = Search(fit.landscape, fit.sources, settings.structured).leaders(1.0)
    better = [sources for sources in leaders if sources.score > fit.sources.score + 0.1 - _TIE]
    if (
        better
        and fit.landscape.same_hill(better[0], fit.sources)
        and fit.iterations < settings.iterations
        and better[0].score > fit.sources.score + 0.1
    ):
        fit.sources, fit.converged = better[0], False
        fit.iterate(settings.iterations)
    return better


def _most_evident(fits: list[Fit]) -> Fit:
    return max(fits, key=lambda fit: fit.evidence)
