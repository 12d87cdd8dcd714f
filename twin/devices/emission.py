"""The light that a source has really emitted or is about to, worked out only when an eye asks for it."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from twin.devices.reel import DARK, Reel, Sight
from twin.stimuli import Region
from twin.stimuli.base import Floats
from twin.stimuli.pictorial import runs_of

Weigh = Callable[[tuple[Region, ...]], Floats]
"""The weight that an eye gives to the field and to each region."""


@dataclass
class Glow:
    """From `onset` to `end`, each frame is held for `1 / rate`. `frames(start, count)` gives the light."""

    onset: float
    end: float
    rate: float
    regions: tuple[Region, ...]
    frames: Callable[[int, int], Floats]
    reel: Reel | None = None
    """The pictures, if there are any. Their region's row of `frames` is then their mean luminance."""


class Emission:
    """Glows in order of time, with darkness between them. `rise_s` is the source's 10 to 90 % rise time."""

    def __init__(self, rise_s: float = 0.0) -> None:
        self.rise_s = rise_s
        self.version = 0
        """Counts the changes, so that a reader knows when to look again."""
        self._glows: deque[Glow] = deque()

    def add(self, glow: Glow) -> None:
        self.cut(glow.onset)
        self._glows.append(glow)

    def cut(self, when: float) -> None:
        self.version += 1
        if self._glows and self._glows[-1].end > when:
            self._glows[-1].end = max(when, self._glows[-1].onset)
            if self._glows[-1].end == self._glows[-1].onset:
                self._glows.pop()

    def forget_before(self, when: float) -> None:
        while self._glows and self._glows[0].end < when:
            self._glows.popleft()

    def is_dark_after(self, when: float) -> bool:
        return not self._glows or self._glows[-1].end <= when

    def exposure(self, edges: Floats, weigh: Weigh) -> Floats:
        """The integral of the weighted light between each pair of rising `edges`, in seconds at the peak."""
        total = np.zeros(edges.size - 1)
        for glow in self._between(edges[0], edges[-1]):
            total += _exposure(glow, edges, weigh(glow.regions))
        return total

    def sights(self, start: float, end: float) -> list[Sight]:
        """The pictures really shown between these times: each run of equal frames, in order, cut to the span.

        Gamma, quantisation and dropped or slowed frames are in them; the rise time is not. Between sights
        there is darkness, or light without pictures. `exposure` counts a picture too, as its mean luminance.
        """
        return [sight for glow in self._between(start, end) for sight in _sights(glow, start, end)]

    def _between(self, start: float, end: float) -> Iterator[Glow]:
        for glow in self._glows:
            if glow.onset >= end:
                break
            if glow.end > start:
                yield glow


def _frames_within(position: Floats) -> tuple[int, int]:
    last = max(1, math.ceil(position[-1] - 1e-6))
    return min(int(position[0]), last - 1), last


def _exposure(glow: Glow, edges: Floats, weights: Floats) -> Floats:
    position = (np.clip(edges, glow.onset, glow.end) - glow.onset) * glow.rate
    first, last = _frames_within(position)
    so_far = np.concatenate([[0.0], np.cumsum(weights @ glow.frames(first, last - first))])
    return np.diff(np.interp(position, np.arange(first, last + 1), so_far)) / glow.rate


def _sights(glow: Glow, start: float, end: float) -> Iterator[Sight]:
    if glow.reel is None:
        return
    start, end = max(start, glow.onset), min(end, glow.end)
    first, last = _frames_within((np.array([start, end]) - glow.onset) * glow.rate)
    for index, begins, ends in runs_of(glow.reel.indices(first, last - first), first):
        onset, until = max(start, glow.onset + begins / glow.rate), min(end, glow.onset + ends / glow.rate)
        if index != DARK and until - onset > 1e-9:
            yield Sight(onset, until, index, glow.reel)
