"""The global search for sources in a covariance matrix."""

import math
from typing import NamedTuple

import numpy as np

from doabench import EstimationError
from doabench_plugins.estimators.manifold import Manifold
from doabench_plugins.estimators.manifold_kernels import highest_peaks
from doabench_plugins.estimators.mixture_sml import gaussian_kernels
from doabench_plugins.estimators.mixture_sml.gaussian_kernels import COHERENT, CORRELATED, UNCORRELATED
from doabench_plugins.estimators.mixture_sml.tune import K


class Sources(NamedTuple):
    score: float
    structure: int
    bearings: list[float]
    powers: list[float]
    variance: float
    basis: np.ndarray
    levels: np.ndarray
    mixing: np.ndarray
    information: np.ndarray

    def signal_space(self):
        if min(self.levels.tolist()) > 1e-5:
            return self.basis, self.levels * self.variance
        active = self.levels > 1e-5
        return self.basis.compress(active, axis=1), self.levels[active] * self.variance

    def covariance(self):
        return (self.mixing * (self.levels * self.variance)) @ self.mixing.conj().T


def penalty(structure, sources):
    extra = {UNCORRELATED: 0, COHERENT: sources - 1, CORRELATED: sources * (sources - 1)}[structure]
    return chance_gain(extra, K["z"])


def chance_gain(parameters, z):
    return parameters / 2 * (1 - 2 / (9 * parameters) + z * math.sqrt(2 / (9 * parameters))) ** 3 if parameters else 0.0


class Search:
    def __init__(self, manifold: Manifold, covariance, variance, snapshots):
        self.manifold, self.variance, self.snapshots = manifold, variance, snapshots
        self.covariance = covariance / variance
        self.cell = float(manifold.grid[1] - manifold.grid[0])
        ends = (-np.inf, np.inf) if manifold.wraps else (manifold.low, manifold.high)
        self.limits = np.array([*ends, 4 * self.cell])

    def climb(self, structure, bearings, powers, steps=12, tolerance=0.02) -> Sources:
        count = len(bearings)
        unknowns = bearings + [power / self.variance for power in powers] if structure == UNCORRELATED else bearings
        unknowns, gain, *rest = gaussian_kernels.climb(
            self.covariance,
            self.manifold.positions,
            self.manifold.planar,
            self.limits,
            np.array(unknowns),
            structure,
            steps,
            tolerance / self.snapshots,
        )
        found = unknowns.tolist()
        score = self.snapshots * gain - penalty(structure, count)
        return Sources(
            score if score == score else -np.inf,
            structure,
            found[:count],
            [power * self.variance for power in found[count:]],
            self.variance,
            *rest,
        )

    def additions(self, structure, bearings, powers, count):
        manifold = self.manifold
        unknowns = bearings + [power / self.variance for power in powers]
        gain, gains, strengths = gaussian_kernels.scan(
            self.covariance,
            manifold.positions,
            manifold.planar,
            manifold.baseline_index,
            manifold.waves,
            np.array(unknowns),
            structure,
        )
        return [
            (self.snapshots * gains[g], float(manifold.grid[g]), strengths[g] * self.variance)
            for g in highest_peaks(gains, manifold.wraps, count)
        ]

    def distance(self, first, second):
        gap = abs(first - second)
        if self.manifold.wraps:
            period = self.manifold.high - self.manifold.low
            gap = min(gap % period, -gap % period)
        return gap / self.cell

    def same(self, first, second, cells=1.5):
        return all(
            min(self.distance(a, b) for b in y.bearings) < cells
            for x, y in ((first, second), (second, first))
            for a in x.bearings
        )

    def distinct(self, fits, count):
        kept = []
        for fit in sorted(fits, key=lambda fit: -fit.score):
            if fit.score > -np.inf and not any(self.same(fit, other) for other in kept):
                kept.append(fit)
                if len(kept) == count:
                    break
        return kept

    def grow(self, sources, width):
        starts = [[]]
        for _ in range(sources):
            fits = [
                self.climb(CORRELATED, [*start, bearing], [], steps=8, tolerance=0.2)
                for start in starts
                for _, bearing, _ in self.additions(CORRELATED, start, [], width if not start else min(width, 4))
            ]
            fits = self.distinct(fits, width)
            if not fits:
                raise EstimationError(
                    "The array cannot tell this many sources apart in this sector. Ask for fewer, or widen it."
                )
            starts = [fit.bearings for fit in fits]
        return fits

    def reseed(self, fit, seen):
        count, unmoved, turn = len(fit.bearings), 0, 0
        structure = UNCORRELATED if fit.structure == UNCORRELATED else CORRELATED
        while unmoved < count and turn < 5 * count:
            m = turn % count
            old = fit.bearings[m]
            others, powers = fit.bearings[:m] + fit.bearings[m + 1 :], fit.powers[:m] + fit.powers[m + 1 :]
            peaks = self.additions(structure, others, powers, 3)
            turn, unmoved = turn + 1, unmoved + 1
            for gain, bearing, power in peaks:
                if self.distance(bearing, old) > 1 and gain > 0.7 * peaks[0][0] - K["margin"]:
                    moved = self.climb(
                        fit.structure, [*others[:m], bearing, *others[m:]], [*powers[:m], power, *powers[m:]]
                    )
                    seen.append(moved)
                    if moved.score > fit.score + 0.05:
                        fit, unmoved = moved, 1
        return fit

    def shortfall(self, fit):
        sensors, sources = fit.basis.shape
        values = np.linalg.eigvalsh(self.covariance)[-sources:].tolist()
        best = self.snapshots * sum(value - 1 - math.log(value) for value in values if value > 1)
        return best - fit.score - penalty(CORRELATED, sources) - chance_gain(2 * sources * (sensors - sources), 2.0)

    def rivals(self, present: Sources):
        """Local maxima, best first."""
        sources = len(present.bearings)
        free = self.climb(CORRELATED, present.bearings, [])
        seen = [free]
        free = self.reseed(free, seen)
        if sources > 1 and self.shortfall(free) > 0:
            for fit in self.grow(sources, K["beam"] * sources)[:sources]:
                seen.append(self.reseed(self.climb(CORRELATED, fit.bearings, []), seen))
        if sources > 1:
            leaders = self.distinct(seen, 3)
            leaders = [fit for fit in leaders if fit.score > leaders[0].score - 10 * sources]
            if UNCORRELATED in K["structures"]:
                fits = [
                    self.climb(
                        UNCORRELATED,
                        fit.bearings,
                        np.maximum(fit.covariance().diagonal().real, 1e-3 * self.variance)
                        .clip(max=self.covariance[0, 0].real * self.variance * 2)
                        .tolist(),
                    )
                    for fit in leaders
                ]
                if present.structure == UNCORRELATED:
                    fits.append(self.climb(UNCORRELATED, present.bearings, present.powers))
                seen += fits
                best = max(fits, key=lambda fit: fit.score)
                if best.score > leaders[0].score - 10 * sources:
                    self.reseed(best, seen)
            if COHERENT in K["structures"]:
                fits = [self.climb(COHERENT, fit.bearings, []) for fit in leaders]
                seen += fits
                best = max(fits, key=lambda fit: fit.score)
                if best.score > leaders[0].score - 10 * sources:
                    self.reseed(best, seen)
        return self.distinct([fit for fit in seen if fit.structure in K["structures"] or sources == 1], 3) or [present]
