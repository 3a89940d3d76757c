"""Compiled algebra for complex matrices so small that a call to LAPACK costs more than the arithmetic.

"Planes" are a complex array kept as two real ones, [0] real and [1] imaginary, with snapshots on the last axis.
Loops over that axis vectorise.
"""

import numpy as np

from doabench_plugins.compiled import kernel


def to_planes(values: np.ndarray) -> np.ndarray:
    """A fresh, contiguous copy of a complex array as planes."""
    planes = np.empty((2, *values.shape))
    planes[0], planes[1] = values.real, values.imag
    return planes


@kernel
def product(left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """left @ right."""
    result = np.empty((left.shape[0], right.shape[1]), np.complex128)
    for i in range(left.shape[0]):
        for j in range(right.shape[1]):
            total = 0j
            for k in range(left.shape[1]):
                total += left[i, k] * right[k, j]
            result[i, j] = total
    return result


@kernel
def adjoint(matrix: np.ndarray) -> np.ndarray:
    """The conjugate transpose."""
    result = np.empty((matrix.shape[1], matrix.shape[0]), np.complex128)
    for i in range(matrix.shape[0]):
        for j in range(matrix.shape[1]):
            result[j, i] = matrix[i, j].conjugate()
    return result


@kernel
def whitener(matrix: np.ndarray, floor: float) -> np.ndarray:
    """W = L^-1 for the Cholesky factor L of a Hermitian matrix, whose inverse is then W^H W.

    Pivots are kept above `floor` times their diagonal entry, so a singular matrix gives a large, finite answer.
    """
    size = len(matrix)
    result = np.empty((size, size), np.complex128)
    row = np.empty(size, np.complex128)  # of L
    for i in range(size):
        pivot = matrix[i, i].real
        for j in range(i):
            total = 0j
            for k in range(j + 1):
                total += matrix[i, k] * result[j, k].conjugate()
            row[j] = total
            pivot -= total.real**2 + total.imag**2
        scale = 1 / np.sqrt(max(pivot, floor * matrix[i, i].real))
        for j in range(size):
            total = 1 + 0j if j == i else 0j
            for k in range(j, i):
                total -= row[k] * result[k, j]
            result[i, j] = total * scale
    return result


@kernel
def weighted_scatter(planes: np.ndarray, weights: np.ndarray, result: np.ndarray) -> None:
    """result = sum_t weights[t] x_t x_t^H, for the planes of x (2 x sensors x snapshots)."""
    for n in range(planes.shape[1]):
        for k in range(n + 1):
            real = imag = 0.0
            for t in range(planes.shape[2]):
                real += weights[t] * (planes[0, n, t] * planes[0, k, t] + planes[1, n, t] * planes[1, k, t])
                imag += weights[t] * (planes[1, n, t] * planes[0, k, t] - planes[0, n, t] * planes[1, k, t])
            result[n, k] = complex(real, imag)
            result[k, n] = complex(real, -imag)
