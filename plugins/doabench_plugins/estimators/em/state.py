"""What the compiled iteration of SAGE and AECM is handed. Signals are planes."""

from typing import NamedTuple

import numpy as np

from doabench_plugins.estimators.small_matrices import aligned_empty


class State(NamedTuple):
    """The paper's Phi, updated in place."""

    coordinates: np.ndarray
    waveforms: np.ndarray
    weights: np.ndarray
    variances: np.ndarray


class Settings(NamedTuple):
    one_by_one: bool
    """True for AECM, which takes an E-step before each source; SAGE shares one among them."""
    global_search: bool
    step: float
    tolerance: float
    stop_radians: float
    least_variance: float


class Workspace(NamedTuple):
    residual: np.ndarray
    precision: np.ndarray
    flat_residual: np.ndarray
    """`residual` with sensors and snapshots on one axis, as the mixture sees them. Likewise `flat_precision`."""
    flat_precision: np.ndarray
    odds: np.ndarray
    weighted: np.ndarray
    over_chi: np.ndarray
    gram: np.ndarray
    beams: np.ndarray


def workspace(sensors: int, sources: int, components: int, snapshots: int) -> Workspace:
    residual, precision = aligned_empty(2, sensors, snapshots), aligned_empty(sensors, snapshots)
    return Workspace(
        residual,
        precision,
        flat_residual=residual.reshape(2, -1),
        flat_precision=precision.reshape(-1),
        odds=aligned_empty(components, sensors * snapshots),
        weighted=aligned_empty(2, sensors, snapshots),
        over_chi=aligned_empty(snapshots),
        gram=aligned_empty(2, sources, sources, snapshots),
        beams=aligned_empty(2, sources, snapshots),
    )
