"""The pictures that a source really showed, frame by frame."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from twin.stimuli import Pictorial, Region
from twin.stimuli.base import Floats
from twin.stimuli.pictorial import BLANK, Curve, Indices, Light, mean_luminance

DARK = BLANK - 1
"""In place of a picture's index: the first frames were dropped, so nothing has come up yet."""


class Reel:
    """A stimulus on one source. `indices(start, count)` is what each frame holds, dropped frames included."""

    def __init__(self, stimulus: Pictorial, curve: Curve, indices: Callable[[int, int], Indices]) -> None:
        self.stimulus, self.curve, self.indices = stimulus, curve, indices
        self.background = float(curve(np.array([stimulus.background]))[0])
        self._means = {DARK: 0.0, BLANK: self.background}

    def frames(self, start: int, count: int) -> Floats:
        """As `Stimulus.frames`. The curve acts on each pixel, before the mean is taken."""
        indices = self.indices(start, count)
        for index in set(indices.tolist()) - self._means.keys():
            self._means[index] = mean_luminance(self.stimulus.light(index, self.curve))
        means = [self._means[index] for index in indices.tolist()]
        return np.stack([np.where(indices == DARK, 0.0, self.background), means])


@dataclass(frozen=True)
class Sight:
    """One picture, or the background alone, that stood unchanged from `onset` to `end`."""

    onset: float
    end: float
    index: int
    """Of `stimulus.pictures`; -1 for the background alone."""
    reel: Reel

    @property
    def stimulus(self) -> Pictorial:
        return self.reel.stimulus

    @property
    def region(self) -> Region:
        return self.stimulus.regions[0]

    @property
    def background(self) -> float:
        """The linear grey that was emitted all round the region."""
        return self.reel.background

    @property
    def picture(self) -> Light | None:
        """Linear red, green and blue as emitted, (height, width, 3), top row first; None for no picture.

        It is worked out at each call. On one source, equal `pixels` give an equal picture.
        """
        return None if self.index == BLANK else self.stimulus.light(self.index, self.reel.curve)

    @property
    def pixels(self) -> np.ndarray | None:
        """The sRGB values that were asked for, at no cost: a key for whatever is derived from `picture`."""
        return None if self.index == BLANK else self.stimulus.pictures[self.index]
