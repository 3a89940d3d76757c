"""The waveforms' share of SAGE and AECM. Signals are planes, and every inner loop runs over the snapshots."""

import numpy as np

from doabench_plugins.compiled import kernel

_LEAST_PIVOT = 1e-10  # of the diagonal entry


@kernel
def add_scaled(target: np.ndarray, row: int, factor: complex, source: np.ndarray, source_row: int) -> None:
    """target[row] += factor * source[source_row]."""
    for t in range(target.shape[2]):
        real, imag = source[0, source_row, t], source[1, source_row, t]
        target[0, row, t] += factor.real * real - factor.imag * imag
        target[1, row, t] += factor.real * imag + factor.imag * real


@kernel
def subtract_sources(data: np.ndarray, vectors: np.ndarray, waveforms: np.ndarray, residual: np.ndarray) -> None:
    """residual = Y - A S."""
    for n in range(data.shape[1]):
        for t in range(data.shape[2]):
            residual[0, n, t], residual[1, n, t] = data[0, n, t], data[1, n, t]
        for m in range(vectors.shape[1]):
            add_scaled(residual, n, -vectors[n, m], waveforms, m)


@kernel
def update_waveforms(residual: np.ndarray, precision: np.ndarray, vectors: np.ndarray, waveforms: np.ndarray) -> None:
    """Equation (23) of Gong and Lyu, as a correction: s(t) += (A^H D(t) A)^-1 A^H D(t) r(t).

    Where the matrix is singular its pivots are raised. That shortens the correction, which still lowers (22).
    """
    sources, snapshots = waveforms.shape[1:]
    gram = np.zeros((2, sources, sources, snapshots))  # the upper triangle
    right = np.zeros((2, sources, snapshots))
    for n in range(len(vectors)):
        for m in range(sources):
            a = vectors[n, m].conjugate()
            for t in range(snapshots):
                right[0, m, t] += precision[n, t] * (a.real * residual[0, n, t] - a.imag * residual[1, n, t])
                right[1, m, t] += precision[n, t] * (a.real * residual[1, n, t] + a.imag * residual[0, n, t])
            for k in range(m, sources):
                pair = a * vectors[n, k]
                for t in range(snapshots):
                    gram[0, m, k, t] += pair.real * precision[n, t]
                    gram[1, m, k, t] += pair.imag * precision[n, t]
    _eliminate(gram, right)
    _substitute(gram, right)
    for m in range(sources):
        add_scaled(waveforms, m, 1 + 0j, right, m)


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
            _subtract_product(right[0, j], right[1, j], gram, m, j, right[0, m], right[1, m])
            for k in range(j, sources):
                _subtract_product(gram[0, j, k], gram[1, j, k], gram, m, j, gram[0, m, k], gram[1, m, k])


@kernel
def _subtract_product(
    real: np.ndarray, imag: np.ndarray, gram: np.ndarray, m: int, j: int, by_real: np.ndarray, by_imag: np.ndarray
) -> None:
    """(real, imag) -= conj(gram[m, j]) / pivot m * by."""
    for t in range(len(real)):
        x, y = gram[0, m, j, t] * gram[0, m, m, t], gram[1, m, j, t] * gram[0, m, m, t]
        real[t] -= x * by_real[t] + y * by_imag[t]
        imag[t] -= x * by_imag[t] - y * by_real[t]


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
