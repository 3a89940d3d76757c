"""The fit."""

import numpy as np

from doabench_plugins.estimators.mixture_sml.noise_models import LEAST_VARIANCE, PerSensor, PerSnapshot, middle
from doabench_plugins.estimators.mixture_sml.search import Search, penalty
from doabench_plugins.estimators.mixture_sml.tune import K


class Fit:
    def __init__(self, manifold, snapshots, noise, sources):
        self.manifold, self.snapshots, self.noise, self.sources = manifold, snapshots, noise, sources
        self.iterations, self.converged, self.evidence = 0, False, -np.inf

    def iterate(self, most):
        self.converged = False
        for _ in range(most):
            old, before = self.sources, self.evidence
            self.summary = self.noise.learn(*old.signal_space())
            self.evidence = self.summary.log_likelihood - penalty(old.structure, len(old.bearings))
            self.search = Search(self.manifold, self.summary.covariance, self.summary.variance, self.snapshots)
            self.sources = self.search.climb(old.structure, old.bearings, old.powers, steps=6, tolerance=1e-4)
            self.iterations += 1
            step = np.subtract(self.sources.bearings, old.bearings)
            moved = self.snapshots * step @ self.sources.information[: len(step), : len(step)] @ step
            if moved < K["tol"] and abs(self.evidence - before) < 0.5:
                self.converged = True
                break
        return self

    def branch(self, sources):
        other = Fit(self.manifold, self.snapshots, self.noise.copy(), sources)
        other.iterations = self.iterations
        return other


def best_fit(data, manifold, count):
    sensors, snapshots = data.shape
    clipped = data * (2 / np.maximum(np.abs(data), 2))
    covariance = clipped @ clipped.conj().T / snapshots
    variance = max(np.linalg.eigvalsh(covariance)[:-count].mean(), 1e-6)
    search = Search(manifold, covariance, variance, snapshots)
    start = search.reseed(search.grow(count, 1)[0], [])
    if "oracle" in K:
        start = search.climb(2, K["oracle"], [], steps=0)
    signal = start.basis @ (start.basis.conj().T @ clipped)
    fits = [
        Fit(manifold, snapshots, (PerSensor, PerSnapshot)[i](data, signal, count), start).iterate(K["first"])
        for i in K["models"]
    ]
    fits.sort(key=lambda fit: -fit.evidence)
    done = []
    for fit in fits:
        if done and fit.evidence < lead - 20 and fit.search.same(fit.sources, done[0].sources):
            continue
        lead = fit.evidence
        done.append(settle(fit))
    return max(done, key=lambda fit: fit.evidence)


def settle(fit):
    fit.sources = fit.search.rivals(fit.sources)[0]
    fit.iterate(K["maxit"])
    for _ in range(3):
        rivals = fit.search.rivals(fit.sources)
        best = fit
        for rival in rivals:
            if (
                rival.structure == fit.sources.structure
                and fit.search.same(rival, fit.sources)
                and rival.score < fit.sources.score + 1
            ):
                continue
            if rival.score > fit.sources.score - K.get("tie", 0.0):
                other = fit.branch(rival).iterate(K["maxit"])
                if other.evidence > best.evidence:
                    best = other
        if best is fit:
            break
        fit = best
    return fit
