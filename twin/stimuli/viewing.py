"""The flash hazard of pictures as they are seen, within one stimulus and from one to the next."""

import copy
import math

import numpy as np

from twin.stimuli.base import Stimulus
from twin.stimuli.flash_meter import FlashMeter
from twin.stimuli.grades import Hazard, graded, stripes_finding
from twin.stimuli.optics import Optics
from twin.stimuli.pictorial import BLANK, Light, Pictorial, runs_of
from twin.stimuli.stripes import Stripes, stripes_in

_PIECE_S = 10.0
_LOOK_S = 0.5
_RESTLESS_S, _RESTLESS_CHANGES = 1.0 + 1e-6, 2  # stripes that only come and go are still
_MEAN_S = 0.5
_MOST_REMEMBERED = 4096

_counted: dict[tuple[str, int, float], Stripes] = {}


class Viewing:
    """Give it what is shown, in order of time. Every change is measured for flashes.

    Stripes take longer to find, so it looks for them twice a second.
    """

    def __init__(self, optics: Optics) -> None:
        self._optics, self._meter = optics, FlashMeter(optics)
        self._seen_until: float | None = None
        self._stripes, self._looked_at, self._changes = Stripes(), -math.inf, 0
        self._worst_stripes = (Stripes(), False)

    def watch(self, stimulus: Stimulus, onset: float, start_s: float = 0.0, end_s: float = math.inf) -> None:
        """The part from `start_s` to `end_s` after its `onset`. Before a late onset it was dark."""
        rate = self._optics.rate
        if not start_s and self._seen_until is not None and onset - self._seen_until > 0.5 / rate:
            self._see(self._meter.points.even(0), self._seen_until)
        end = min(stimulus.frame_count(rate), max(1, round(min(end_s, 2 * stimulus.seconds) * rate)))
        first = min(round(start_s * rate), end - 1)
        if isinstance(stimulus, Pictorial):
            self._watch_pictures(stimulus, onset, first, end)
        else:
            self._see(self._meter.points.even(mean_level(stimulus, rate)), onset + first / rate)
        self._seen_until = onset + min(end_s, stimulus.frame_count(rate) / rate)

    def fork(self) -> "Viewing":
        """A viewing that goes on from here by itself, with nothing found yet: to try what would follow."""
        twin = copy.copy(self)
        twin._meter, twin._worst_stripes = self._meter.fork(), (Stripes(), False)
        return twin

    def hazard(self) -> Hazard:
        stripes, changing = self._worst_stripes
        return graded(self._meter.worst, *stripes, changing=changing)

    def _watch_pictures(self, stimulus: Pictorial, onset: float, first: int, end: int) -> None:
        rate, region = self._optics.rate, stimulus.regions[0]
        self._meter.cover(region.width_deg, region.height_deg)
        points = self._meter.points
        for index, begins, ends in runs_of(stimulus.shown(rate, first, end - first), first):
            time = onset + begins / rate
            self._see(
                points.even(stimulus.background) if index == BLANK else points.sample(stimulus, index), time
            )
            if index != BLANK and onset + ends / rate > self._looked_at + _LOOK_S:
                self._stripes, self._looked_at, self._changes = self._count(stimulus, index), time, 0
                self._note_stripes(changing=False)

    def _see(self, light: Light, time: float) -> None:
        if self._meter.see(light, time) and time - self._looked_at <= _RESTLESS_S:
            self._changes += 1
            if self._changes == _RESTLESS_CHANGES:
                self._note_stripes(changing=True)

    def _count(self, stimulus: Pictorial, index: int) -> Stripes:
        key = stimulus.fingerprint(), index, self._optics.least_swing
        if (stripes := _counted.get(key)) is None:
            if len(_counted) >= _MOST_REMEMBERED:
                _counted.clear()
            _counted[key] = stripes = stripes_in(stimulus, index, self._optics.least_swing)
        return stripes

    def _note_stripes(self, *, changing: bool) -> None:
        def severity(found: tuple[Stripes, bool]) -> tuple[object, ...]:
            levels = [level for level, _ in stripes_finding(*found[0], changing=found[1])]
            return "hazard" in levels, bool(levels), *found

        self._worst_stripes = max(self._worst_stripes, (self._stripes, changing), key=severity)


def pieces_of(seconds: float) -> list[tuple[float, float]]:
    """The start and end of each part of a long stimulus, to be watched one at a time."""
    starts = np.arange(0, max(seconds, 1e-9), _PIECE_S).tolist()
    return [(start, min(start + _PIECE_S, seconds)) for start in starts]


def mean_level(stimulus: Stimulus, rate: float) -> float:
    """Among others, a stimulus without pictures counts as even light. Its own flicker is graded apart."""
    frames = stimulus.frames(rate, 0, min(stimulus.frame_count(rate), round(_MEAN_S * rate)))
    return float(np.max(frames.mean(axis=1)))
