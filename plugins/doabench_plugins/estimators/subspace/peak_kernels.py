"""The compiled peak search. Positions count grid cells from the sector's lower edge."""

import numpy as np

from doabench_plugins.compiled import kernel

_REACH = 2  # cells to each side of a peak of the grid in which further peaks may hide


@kernel
def _fill_spectrum(vectors: np.ndarray, weights: np.ndarray, steering: np.ndarray, work: np.ndarray) -> None:
    """work[0] = sum_k weights_k |vectors_k^H a|^2 at every grid point. The other two rows are scratch."""
    spectrum, real, imag = work[0], work[1], work[2]
    for g in range(len(spectrum)):
        spectrum[g] = real[g] = imag[g] = 0.0
    for k in range(len(vectors)):
        for n in range(vectors.shape[1]):
            x, y = vectors[k, n].real, vectors[k, n].imag
            for g in range(len(spectrum)):
                real[g] += x * steering[0, n, g] + y * steering[1, n, g]
                imag[g] += x * steering[1, n, g] - y * steering[0, n, g]
        weight = weights[k]
        for g in range(len(spectrum)):
            spectrum[g] += weight * (real[g] ** 2 + imag[g] ** 2)
            real[g] = imag[g] = 0.0


@kernel
def _mark_cells(nodes: np.ndarray, marked: np.ndarray) -> None:
    """Marks the cells near a peak of the grid, and those at the ends."""
    cells = len(marked)
    for cell in range(cells):
        marked[cell] = cell < _REACH or cell >= cells - _REACH
    for node in range(1, cells):
        if nodes[node - 1] < nodes[node] >= nodes[node + 1]:
            for cell in range(max(node - _REACH, 0), min(node + _REACH, cells)):
                marked[cell] = True


@kernel
def _interpolate(stencil: np.ndarray, lagrange: np.ndarray, fine: np.ndarray) -> None:
    """fine[1:] = the values across one cell, both of its ends included."""
    steps = lagrange.shape[1]
    for step in range(steps):
        fine[step + 1] = 0.0
    for i in range(len(lagrange)):
        value = stencil[i]
        for step in range(steps):
            fine[step + 1] += value * lagrange[i, step]
    fine[steps + 1] = stencil[len(lagrange) // 2]


@kernel
def _keep(position: float, height: float, positions: np.ndarray, heights: np.ndarray) -> None:
    """Puts a peak in the place of the lowest so far, if it is higher."""
    lowest = 0
    for i in range(len(heights)):
        if heights[i] < heights[lowest]:
            lowest = i
    if height > heights[lowest]:
        positions[lowest], heights[lowest] = position, height


@kernel
def _keep_peaks_of_cell(fine: np.ndarray, cell: int, cells: int, positions: np.ndarray, heights: np.ndarray) -> None:
    """Each peak is the vertex of a parabola through three values. fine[0] is the last value before the cell."""
    steps = len(fine) - 2
    for step in range(steps):
        rise, fall = fine[step + 1] - fine[step], fine[step + 1] - fine[step + 2]
        if rise == np.inf and fall > 0:  # the sector's edge
            _keep(0.0, fine[1], positions, heights)
        elif 0 < rise < np.inf and fall >= 0:
            shift = (rise - fall) / (2 * (rise + fall))
            position = cell + (step + shift) / steps
            height = fine[step + 1] + shift * (rise - fall) / 4
            _keep(position + cells if position < 0 else position, height, positions, heights)


@kernel
def peak_positions(
    vectors: np.ndarray, weights: np.ndarray, steering: np.ndarray, lagrange: np.ndarray, closed: bool, count: int
) -> np.ndarray:
    """Trials x count, in no order, with NaN for each peak that is missing."""
    stencil, steps = lagrange.shape
    cells = steering.shape[2] - stencil + 1
    positions, heights = np.empty((len(vectors), count)), np.empty(count)
    work, fine, marked = np.empty((3, steering.shape[2])), np.empty(steps + 2), np.empty(cells, np.bool_)
    for trial in range(len(vectors)):
        for i in range(count):
            positions[trial, i], heights[i] = np.nan, -np.inf
        _fill_spectrum(vectors[trial], weights[trial], steering, work)
        _mark_cells(work[0, stencil // 2 - 1 :], marked)
        _interpolate(work[0, cells - 1 :], lagrange, fine)
        before = fine[steps] if closed else -np.inf
        for cell in range(cells):
            if not marked[cell]:
                before = np.inf
                continue
            _interpolate(work[0, cell:], lagrange, fine)
            fine[0], before = before, fine[steps]
            _keep_peaks_of_cell(fine, cell, cells, positions[trial], heights)
        if not closed and fine[steps + 1] > fine[steps]:
            _keep(float(cells), fine[steps + 1], positions[trial], heights)
    return positions
