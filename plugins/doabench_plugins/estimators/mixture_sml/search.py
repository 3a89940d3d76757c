"""The global search of a landscape. It works as hard as the unexplained part of the covariance calls for."""

import math
from collections.abc import Iterator

import numpy as np

from doabench import EstimationError
from doabench_plugins.estimators.mixture_sml.gaussian_kernels import COHERENT, CORRELATED, UNCORRELATED
from doabench_plugins.estimators.mixture_sml.landscape import (
    Addition,
    Landscape,
    Sources,
    cell_of,
    chance_gain,
    complexity,
    leaders_of,
    same_place,
)

# Gains and margins are log-likelihoods.
_PEAKS_TRIED = 3
_MARGIN = 3.0  # a peak is climbed if its gain is within this of 70% of the best one's
_UNDETECTED = 12.0  # a source that gains less may be a peak of the noise
_CONTENDER = 10.0  # for each source: a hill this far behind may still win with another structure
_UNEXPLAINED = 1.5  # standard deviations of misfit at which the search widens
_KICKS = 40  # random restarts for each source, times (M / N)^2
_PAIR_STRIDE = 4  # grid cells, a quarter of a lobe
_ROUNDS = 4  # of reseeding every source


def best_of(found: list[Sources]) -> Sources:
    return max(found, key=lambda sources: sources.score)


def grown(landscape: Landscape, structure: int, count: int, width: int) -> list[Sources]:
    """Beam search: add one source at a time, and keep the `width` best arrangements."""
    beam: list[list[float]] = [[]]
    for _ in range(count):
        found = [
            landscape.climb(structure, [*bearings, addition.bearing], [], steps=8, tolerance=0.2)
            for bearings in beam
            for addition in landscape.additions(
                structure, bearings, [], min(width, _PEAKS_TRIED) if bearings else width
            )
        ]
        leaders = leaders_of(landscape.manifold, found, width)
        beam = [sources.bearings for sources in leaders]
    return leaders


def best_pairs(landscape: Landscape, structure: int, width: int) -> list[Sources]:
    """Two sources, exhaustively: the best partner of every few grid points. Coherent ones can both hide from a beam."""
    pairs = [
        landscape.climb(structure, [first, second.bearing], [], steps=2)
        for first in landscape.manifold.grid[::_PAIR_STRIDE].tolist()
        for second in landscape.additions(structure, [first], [], 1)
    ]
    return leaders_of(landscape.manifold, pairs, width)


def greedy_start(landscape: Landscape, count: int) -> Sources:
    for sources in grown(landscape, CORRELATED, count, 1):
        return sources
    raise EstimationError("The data show fewer directions in this sector than there are sources. Ask for fewer.")


class Search:
    """Collects hills, starting from the present sources. `structured` lets P be diagonal or of rank one too."""

    def __init__(self, landscape: Landscape, present: Sources, structured: bool) -> None:
        self._landscape, self._present, self._structured = landscape, present, structured
        self._manifold, (self._sensors, self._count) = landscape.manifold, present.basis.shape
        self._found: list[Sources] = []

    def leaders(self, effort: float = 1.0, slack: float = 0.0) -> list[Sources]:
        """The highest hills, best first.

        `effort` scales the number of random restarts, and `slack` is the share of the gain that may go unexplained.
        """
        self._reseed(self._climb(CORRELATED, self._present.bearings, []))
        if self._count > 1:
            values, vectors = np.linalg.eigh(self._landscape.whitened)
            gains = [self._landscape.snapshots * (v - 1 - math.log(v)) for v in np.maximum(values[-self._count :], 1)]
            self._restructure(gains[-1])
            if self._widen([gain * (1 - slack) for gain in gains], vectors[:, -self._count :], effort):
                self._restructure(gains[-1])
        return leaders_of(self._manifold, self._found, 3) or [self._present]

    def _climb(self, structure: int, bearings: list[float], powers: list[float]) -> Sources:
        self._found.append(self._landscape.climb(structure, bearings, powers))
        return self._found[-1]

    def _reseed(self, sources: Sources) -> None:
        """Take out each source in turn and try it elsewhere, until none gains by moving."""
        unmoved = 0
        for turn in range(_ROUNDS * self._count):
            best = best_of([sources, *self._moves(sources, turn % self._count)])
            sources, unmoved = (best, 1) if best.score > sources.score + 0.05 else (sources, unmoved + 1)
            if unmoved == self._count:
                return

    def _moves(self, sources: Sources, m: int) -> Iterator[Sources]:
        bearings, powers = (values[:m] + values[m + 1 :] for values in (sources.bearings, sources.powers))

        def climb_with(new: Addition, others: list[float]) -> Sources:
            placed = [*bearings[:m], new.bearing, *bearings[m:]]
            return self._climb(sources.structure, placed, [*others[:m], new.power, *others[m:]])

        peaks = self._landscape.additions(sources.structure, bearings, powers, _PEAKS_TRIED)
        for peak in peaks:
            elsewhere = not same_place(self._manifold, peak.bearing, sources.bearings[m])
            if elsewhere and peak.gain > 0.7 * peaks[0].gain - _MARGIN:
                yield climb_with(peak, powers)
        if sources.structure == UNCORRELATED and peaks and peaks[0].gain < _UNDETECTED:
            middle = (self._manifold.low + self._manifold.high) / 2
            for k, (bearing, power) in enumerate(zip(bearings, powers, strict=True)):  # one may be an unresolved pair
                beside = bearing + math.copysign(cell_of(self._manifold) / 4, middle - bearing)
                yield climb_with(Addition(0.0, beside, power / 2), [*powers[:k], power / 2, *powers[k + 1 :]])

    def _restructure(self, rank_one_gain: float) -> None:
        """Climb the leading hills again with fewer parameters in P, which leaves less room for fitting noise."""
        leaders = leaders_of(self._manifold, self._found, 3)
        if not (leaders and self._structured):
            return
        top = leaders[0].score
        cutoff = top - _CONTENDER * self._count
        starts = [sources for sources in leaders if sources.score > cutoff]
        for structure in (UNCORRELATED, COHERENT) if rank_one_gain > top else (UNCORRELATED,):
            extra = [self._present] if self._present.structure == structure else []
            best = best_of([self._climb(structure, start.bearings, _tamed(start)) for start in starts + extra])
            if best.score > cutoff:
                self._reseed(best)

    def _widen(self, gains: list[float], subspace: np.ndarray, effort: float) -> bool:
        """Try other starts while the best fit is clearly short of what free eigenvectors gain. True if that paid."""
        sensors, count = self._sensors, self._count
        freedom = {CORRELATED: 2 * count * (sensors - count) - count, COHERENT: max(2 * sensors - 3 * count, 1)}
        ceilings = {CORRELATED: sum(gains), COHERENT: gains[-1] if self._structured else -math.inf}
        for structure in ceilings:
            ceilings[structure] -= chance_gain(freedom[structure], _UNEXPLAINED) + complexity(structure, count)
        structure = max(ceilings, key=lambda structure: ceilings[structure])
        first = best = best_of(self._found)
        starts = self._other_starts(structure, subspace, effort)
        while best.score + best.imbalance < ceilings[structure] and (bearings := next(starts, None)):
            sources = self._landscape.climb(structure, bearings, [])
            if sources.score > -math.inf and all(abs(sources.score - other.score) > 0.1 for other in self._found):
                self._found.append(sources)
                self._reseed(sources)
                best = best_of(self._found)
        return best.score > first.score + 0.1

    def _other_starts(self, structure: int, subspace: np.ndarray, effort: float) -> Iterator[list[float]]:
        """MUSIC's peaks, all pairs or a beam search, then the best fit with some sources thrown elsewhere."""
        landscape, count, manifold = self._landscape, self._count, self._manifold
        music = Landscape(manifold, np.eye(self._sensors) + subspace @ subspace.conj().T, 1.0, 1)
        peaks = [peak.bearing for peak in music.additions(CORRELATED, [], [], count)]
        while len(peaks) < count and (more := landscape.additions(CORRELATED, peaks, [], 1)):
            peaks.append(more[0].bearing)
        if len(peaks) == count:
            yield peaks
        crowding = count / self._sensors  # false hills multiply as the sources fill the array's dimensions
        width = 1 + round(10 * crowding)
        built = best_pairs(landscape, structure, 3) if count == 2 else grown(landscape, structure, count, width)[:count]
        yield from (sources.bearings for sources in built)
        rng = np.random.default_rng(0)  # the same data always give the same answer
        for _ in range(round(effort * _KICKS * min(count, 6) * crowding**2)):
            bearings = np.array(best_of(self._found).bearings)
            thrown = rng.permutation(count)[: rng.integers(2, count + 1)]
            bearings[thrown] = rng.uniform(manifold.low, manifold.high, len(thrown))
            yield bearings.tolist()


def _tamed(sources: Sources) -> list[float]:
    """The powers, none above the whole signal's: two correlated sources at one bearing can cancel at huge powers."""
    most = sum(sources.levels.tolist()) / len(sources.basis)
    return [min(power, most) or power for power in sources.powers]
