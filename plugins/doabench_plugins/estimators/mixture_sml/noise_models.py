"""The two laws for the noise."""

import copy
from typing import NamedTuple, Self

import numpy as np

from doabench_plugins.estimators.mixture_sml import sensor_kernels
from doabench_plugins.estimators.mixture_sml.tune import K
from doabench_plugins.estimators.mixture_sml.update_kernels import equivalent_covariance, update_mixture
from doabench_plugins.estimators.small_matrices import to_planes

LEAST_VARIANCE = 1e-10
_BLOCK = 256


class Summary(NamedTuple):
    log_likelihood: float
    covariance: np.ndarray
    variance: float
    effective_variance: float


def variance_floor(levels, sensors):
    return LEAST_VARIANCE * max(1.0, sum(levels.tolist()) / sensors)


def middle(values):
    flat = values.ravel()
    return float(np.partition(flat, len(flat) // 2)[len(flat) // 2])


class PerSensor:
    impulses = "per_sensor"

    def __init__(self, snapshots, signal, sources):
        sensors, self.snapshots = snapshots.shape
        misses = np.abs(snapshots - signal) ** 2
        variance = max(middle(misses) / np.log(2) * sensors / (sensors - sources), LEAST_VARIANCE)
        self.mixture = np.array([K["w"], K["v"]])
        self.mixture[1] *= variance
        tau = 1 / np.maximum(variance, misses / 2)
        self.blocks = []
        for first in range(0, self.snapshots, _BLOCK):
            planes, precision = to_planes(snapshots[:, first : first + _BLOCK]), tau[:, first : first + _BLOCK].copy()
            self.blocks.append((planes, precision, planes * precision))

    def copy(self) -> Self:
        other = copy.copy(self)
        other.mixture = self.mixture.copy()
        other.blocks = [(planes, tau.copy(), nu.copy()) for planes, tau, nu in self.blocks]
        return other

    def learn(self, basis, levels):
        sensors = len(basis)
        floor = variance_floor(levels, sensors)
        for _ in range(K["sweeps"]):
            tallies, evidence = np.zeros((3, self.mixture.shape[1])), 0.0
            for planes, tau, nu in self.blocks:
                factors, log_determinant = sensor_kernels.posterior_factors(basis, levels, tau)
                moments = sensor_kernels.posterior_moments(factors, nu)
                evidence += sensor_kernels.update_sites(
                    planes, moments, self.mixture, K["step"], K["kappa"], tau, nu, tallies
                )
                evidence -= log_determinant
            update_mixture(self.mixture, tallies, floor, K["ratio"], K["boost"], K["prior"])
        gradient, pull = np.zeros((sensors, sensors), complex), 0.0
        for _, tau, nu in self.blocks:
            factors, _ = sensor_kernels.posterior_factors(basis, levels, tau)
            pull += sensor_kernels.add_gradient(
                factors, sensor_kernels.posterior_moments(factors, nu), tau, nu, gradient
            )
        covariance, variance, effective = equivalent_covariance(gradient, pull + 1e-300, self.snapshots, basis, levels)
        return Summary(evidence, covariance, max(variance, floor), effective)


_EDGES = np.array([0, 0.03, 0.15, 0.4, 0.7, 0.87, 0.95, 0.98, 0.995, 1])


class PerSnapshot:
    impulses = "per_snapshot"

    def __init__(self, snapshots, signal, sources):
        self.data = snapshots
        self.mixture = None

    def copy(self) -> Self:
        other = copy.copy(self)
        other.mixture = self.mixture.copy()
        return other

    def learn(self, basis, levels):
        (sensors, snapshots), sources = self.data.shape, len(levels)
        floor = variance_floor(levels, sensors)
        waveforms = basis.conj().T @ self.data
        residual = self.data - basis @ waveforms
        energies = np.vstack([np.abs(waveforms) ** 2, (np.abs(residual) ** 2).sum(axis=0)])
        dimensions = np.array([1.0] * sources + [sensors - sources])
        if self.mixture is None:
            ranks = ((_EDGES[1:] + _EDGES[:-1]) / 2 * snapshots).astype(int)
            self.mixture = np.array([np.diff(_EDGES), np.sort(energies[-1])[ranks] / dimensions[-1] + floor])
        offsets = np.append(levels, 0.0)
        for _ in range(2):
            precisions = 1 / (self.mixture[1, :, None] + offsets)
            logs = (np.log(self.mixture[0]) + np.log(precisions) @ dimensions)[:, None] - precisions @ energies
            top = logs.max(axis=0)
            shares = np.exp(np.maximum(logs - top, -200))
            total = shares.sum(axis=0)
            shares /= total
            counts, squares = shares.sum(axis=1), precisions**2
            score = (squares * (shares @ energies.T)).sum(axis=1) - counts * (precisions @ dimensions)
            update_mixture(
                self.mixture,
                np.array([counts, score, counts * (squares @ dimensions)]),
                floor,
                1.5,
                K["boost"],
                K["prior"],
            )
        weights = precisions.T @ shares
        pulls = basis @ (waveforms * weights[:-1]) + residual * weights[-1]
        sums = weights.sum(axis=1)
        gradient = pulls @ pulls.conj().T
        pull = gradient.trace().real
        gradient += (basis * (sums[-1] - sums[:-1])) @ basis.conj().T - sums[-1] * np.eye(sensors)
        covariance, variance, effective = equivalent_covariance(gradient, pull + 1e-300, snapshots, basis, levels)
        return Summary(top.sum() + np.log(total).sum(), covariance, max(variance, floor), effective)
