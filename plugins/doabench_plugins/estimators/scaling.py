"""Bringing snapshots to a unit scale, so that floors and tolerances mean the same for any data."""

import numpy as np

from doabench import EstimationError


def normalised(snapshots: np.ndarray) -> tuple[np.ndarray, float]:
    """A copy of the snapshots over their typical modulus, and that modulus."""
    scale = typical(np.abs(snapshots))
    if not 0 < scale < np.inf:
        raise EstimationError("The snapshots are all zero or not finite.")
    return snapshots * (1 / scale), scale


def typical(values: np.ndarray) -> float:
    """The upper median of the positive values, or 0 without any: dropped samples, stored as zeros, do not count."""
    zeros = values.size - np.count_nonzero(values)
    middle = min((zeros + values.size) // 2, values.size - 1)
    return float(np.partition(values.ravel(), middle)[middle])
