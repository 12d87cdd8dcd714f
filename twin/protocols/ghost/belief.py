"""A belief about a black and white object, held as a crowd of pictures that could be it.

The prior and the readings are factors of one kind: each looks up a whole number, a weighted sum of some
pixels, in a table of log chances. A reading reweights the crowd, and Gibbs sampling then moves it, so a
pixel that was wrongly darkened can be lit again.

The crowd holds the shape. That is the open pixels, or in a negative the dark ones on a light ground.
"""

import numpy as np
from numpy.typing import ArrayLike

from twin.protocols.ghost import prior
from twin.protocols.ghost.curve import Curve
from twin.protocols.ghost.hadamard import Mask
from twin.stimuli.base import Floats

CROWD = 256
_SWEEPS = 2
_WILD = 0.01  # the density of a reading that means nothing, as after a blink, over that of a typical one
_LEAST_VISITS = 0.2  # the chance that a sweep looks at a pixel on which all agree
_INK = 0.8  # the light that a dark pixel of a negative stops: a stroke seldom covers all of it
_OPEN_KNEES = 1.4  # the light of a pattern on bare ground. In more, a half-covered pixel would saturate too


class Belief:
    def __init__(self, size: int, curve: Curve, rng: np.random.Generator, negative: bool = False) -> None:
        self.size, self._curve, self._rng, self._negative = size, curve, rng, negative
        drawn = prior.draw(CROWD, size, rng)
        self.crowd = drawn.reshape(CROWD, -1).T.astype(np.intp)
        """(pixels, pictures), of zeros and ones."""
        self._sums = prior.codes(drawn).reshape(CROWD, -1).T.copy()  # (factors, pictures)
        self._weights = _prior_weights(size)  # (pixels, factors)
        self._trials: list[tuple[int, float, float]] = []  # area, level, reading

    @property
    def chances(self) -> Floats:
        """For each pixel, in a row, the chance that it is part of the shape."""
        return self.crowd.mean(axis=1)

    @property
    def doubt(self) -> float:
        """How many pixels of `picture` are expected to be wrong."""
        return float(np.minimum(self.chances, 1 - self.chances).sum())

    def picture(self) -> Floats:
        """Each pixel as it more probably is: 1 if open."""
        return (self.shape() != self._negative).astype(np.float64)

    def shape(self) -> Mask:
        return (self.chances > 0.5).reshape(self.size, self.size)

    def levels(self, areas: ArrayLike) -> Floats:
        """For patterns of so many pixels: full light, but on a negative only what the ground needs."""
        if not self._negative:
            return np.ones(np.shape(areas))
        return np.minimum(1.0, _OPEN_KNEES * self._curve.knee * self._open_area() / np.asarray(areas))

    def expected(self, areas: ArrayLike, levels: ArrayLike) -> tuple[Floats, Floats]:
        """The mean and sigma of a reading, as (patterns, number of the shape's pixels under it).

        The curve knows light as a share of the whole object's, so one pixel's rests on the believed area.
        """
        passed = self._passed(np.asarray(areas)[:, None], np.arange(len(self.crowd) + 1))
        light = np.asarray(levels)[:, None] * passed / self._open_area()
        return self._curve.mean(light), self._curve.sigma(light)

    def update(self, pattern: Mask, reading: float) -> None:
        """`reading` is of the pattern at the level that `levels` gives it now."""
        area = int(pattern.sum())
        self._trials.append((area, float(self.levels(area)), reading))
        self._weights = np.column_stack([self._weights, pattern.ravel()])
        self._sums = np.vstack([self._sums, self.crowd[pattern.ravel()].sum(axis=0)])
        tables = self._tables()
        self._resample(np.exp(tables[-1, self._sums[-1]]))
        for _ in range(_SWEEPS):
            self._sweep(tables, pattern.ravel())

    def _passed(self, area: ArrayLike, overlap: ArrayLike) -> Floats:
        shape = np.asarray(overlap, np.float64)
        return np.asarray(area) - _INK * shape if self._negative else shape

    def _open_area(self) -> float:
        return max(1.0, float(self._passed(len(self.crowd), self.chances.sum())))

    def _tables(self) -> Floats:
        areas, levels, readings = np.transpose(self._trials)
        pixels, (mean, sigma) = len(self.crowd), self.expected(areas, levels)
        tables = np.zeros((len(self._sums), max(prior.CODES, pixels + 1)))
        tables[:pixels, : prior.CODES] = prior.log_chances()
        misses = (readings[:, None] - mean) / sigma
        tables[pixels:, : pixels + 1] = np.log(
            np.exp(-(misses**2) / 2) * self._curve.dark_sigma / sigma + _WILD
        )
        return tables

    def _resample(self, weights: Floats) -> None:
        marks = (np.arange(CROWD) + self._rng.random()) / CROWD * weights.sum()
        chosen = np.minimum(np.searchsorted(weights.cumsum(), marks), CROWD - 1)
        self.crowd, self._sums = self.crowd.take(chosen, axis=1), self._sums.take(chosen, axis=1)

    def _sweep(self, tables: Floats, just_lit: Mask) -> None:
        urge = _LEAST_VISITS + just_lit + 40 * self.chances * (1 - self.chances)
        visited = self._rng.permutation(np.flatnonzero(self._rng.random(urge.size) < urge))
        flat, bars = tables.ravel(), self._rng.logistic(size=(visited.size, CROWD))
        for pixel, bar in zip(visited, bars, strict=True):
            factors = self._weights[pixel].nonzero()[0]
            weights = self._weights[pixel, factors, None]
            without = self._sums.take(factors, axis=0) - weights * self.crowd[pixel]
            places = without + factors[:, None] * tables.shape[1]
            self.crowd[pixel] = (flat.take(places + weights) - flat.take(places)).sum(axis=0) > bar
            self._sums[factors] = without + weights * self.crowd[pixel]


def _prior_weights(size: int) -> np.ndarray:
    """What each pixel adds to the code of each other one."""
    alone = np.eye(size * size, dtype=bool).reshape(-1, size, size)
    return prior.codes(alone).reshape(size * size, -1)
