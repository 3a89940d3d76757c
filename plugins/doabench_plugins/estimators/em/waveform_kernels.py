"""The waveforms' share of SAGE and AECM. Signals are planes, and every inner loop runs over the snapshots."""

import numpy as np

from doabench_plugins.compiled import kernel
from doabench_plugins.estimators.em.state import Workspace
from doabench_plugins.estimators.small_matrices import adjoint

_LEAST_PIVOT = 1e-10  # of the diagonal entry


@kernel
def add_product(start: np.ndarray | None, sign: float, matrix: np.ndarray, planes: np.ndarray, result: np.ndarray) -> None:
    """result = start + sign * matrix @ planes. Taking two terms a pass halves the traffic to memory."""
    rows, columns = matrix.shape
    for i in range(rows):
        for j in range(0, columns, 2):
            k = min(j + 1, columns - 1)
            f, g = sign * matrix[i, j], sign * matrix[i, k] if k > j else 0j
            for t in range(planes.shape[2]):
                total = f * complex(planes[0, j, t], planes[1, j, t]) + g * complex(planes[0, k, t], planes[1, k, t])
                if j > 0:
                    total += complex(result[0, i, t], result[1, i, t])
                elif start is not None:
                    total += complex(start[0, i, t], start[1, i, t])
                result[0, i, t], result[1, i, t] = total.real, total.imag


@kernel
def sum_rows(matrix: np.ndarray, result: np.ndarray) -> None:
    for t in range(len(result)):
        result[t] = matrix[0, t] + matrix[1, t]
    for n in range(2, len(matrix)):
        for t in range(len(result)):
            result[t] += matrix[n, t]


@kernel
def update_waveforms(vectors: np.ndarray, waveforms: np.ndarray, work: Workspace) -> None:
    """Equation (23) of Gong and Lyu, as a correction: s(t) += (A^H D(t) A)^-1 A^H D(t) r(t).

    Where the matrix is singular its pivots are raised. That shortens the correction, which still lowers (22).
    The residual is used up.
    """
    residual, precision, right = work.residual, work.precision, work.beams
    for n in range(len(vectors)):
        for t in range(residual.shape[2]):
            residual[0, n, t] *= precision[n, t]
            residual[1, n, t] *= precision[n, t]
    add_product(None, 1.0, adjoint(vectors), residual, right)
    _fill_gram(precision, vectors, work.gram)
    _eliminate(work.gram, right)
    _substitute(work.gram, right)
    for m in range(vectors.shape[1]):
        for t in range(residual.shape[2]):
            waveforms[0, m, t] += right[0, m, t]
            waveforms[1, m, t] += right[1, m, t]


@kernel
def _fill_gram(precision: np.ndarray, vectors: np.ndarray, gram: np.ndarray) -> None:
    """The upper triangle of A^H D(t) A. Every diagonal entry is the trace of D(t)."""
    sensors, sources = vectors.shape
    sum_rows(precision, gram[0, 0, 0])
    for m in range(sources):
        for t in range(precision.shape[1] if m > 0 else 0):
            gram[0, m, m, t], gram[1, m, m, t] = gram[0, 0, 0, t], 0.0
        for k in range(m + 1, sources):
            for n in range(0, sensors, 2):
                other = min(n + 1, sensors - 1)
                f = vectors[n, m].conjugate() * vectors[n, k]
                g = vectors[other, m].conjugate() * vectors[other, k] if other > n else 0j
                for t in range(precision.shape[1]):
                    real, imag = (gram[0, m, k, t], gram[1, m, k, t]) if n > 0 else (0.0, 0.0)
                    gram[0, m, k, t], gram[1, m, k, t] = (
                        real + f.real * precision[n, t] + g.real * precision[other, t],
                        imag + f.imag * precision[n, t] + g.imag * precision[other, t],
                    )


@kernel
def _eliminate(gram: np.ndarray, right: np.ndarray) -> None:
    """Gaussian elimination for every snapshot at once. The diagonal is left holding the pivots' reciprocals."""
    sources, snapshots = right.shape[1:]
    least = np.empty(snapshots)
    for t in range(snapshots):
        least[t] = _LEAST_PIVOT * gram[0, 0, 0, t]  # every diagonal entry is chi(t)
    for m in range(sources):
        for t in range(snapshots):
            gram[0, m, m, t] = 1 / max(gram[0, m, m, t], least[t])
        for j in range(m + 1, sources):
            for t in range(snapshots):
                term = complex(gram[0, m, j, t], -gram[1, m, j, t]) * gram[0, m, m, t] * complex(right[0, m, t], right[1, m, t])
                right[0, j, t] -= term.real
                right[1, j, t] -= term.imag
            for k in range(j, sources):
                for t in range(snapshots):
                    term = complex(gram[0, m, j, t], -gram[1, m, j, t]) * gram[0, m, m, t] * complex(gram[0, m, k, t], gram[1, m, k, t])
                    gram[0, j, k, t] -= term.real
                    gram[1, j, k, t] -= term.imag


@kernel
def _substitute(gram: np.ndarray, right: np.ndarray) -> None:
    """Back substitution, in place."""
    sources, snapshots = right.shape[1:]
    for m in range(sources - 1, -1, -1):
        for k in range(m + 1, sources):
            for t in range(snapshots):
                real, imag = right[0, k, t], right[1, k, t]
                right[0, m, t] -= gram[0, m, k, t] * real - gram[1, m, k, t] * imag
                right[1, m, t] -= gram[0, m, k, t] * imag + gram[1, m, k, t] * real
        for t in range(snapshots):
            right[0, m, t] *= gram[0, m, m, t]
            right[1, m, t] *= gram[0, m, m, t]
