"""Evoked activity: each change of picture sets off waves in the sources, and the waves add."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from twin.brain.grid import Grid
from twin.brain.subject import Subject
from twin.brain.vision import anatomy
from twin.brain.vision.changes import MOVEMENTS, UNITS, Change
from twin.brain.vision.eye import Percept
from twin.stimuli.base import Floats

EVOKED_SOURCES = len(anatomy.EARLY) + len(anatomy.OBJECTS)
MOTION_S = 0.21
"""Frames that are further apart than this are not seen to move."""
_PHASES = 16  # places between two samples at which a wave may begin
_EARLIEST_S = 0.02
# Chosen so that `pattern_uv` is about the peak at Oz for checks of half a degree, 10 degrees wide.
_STRIATE, _EXTRASTRIATE, _COLOUR, _MOTION = 0.95, 0.9, 1.2, 0.5
_DEPRESSION, _RECOVERY_S = 0.5, 0.12
_UNLIKE, _REPEAT, _REPEAT_S = 3.0, 1.0, 1.5  # the later stage is suppressed by repetition
_HALF_SPEED_HZ = 1.5
_UNIT_WAVE = ((0.055, 0.009, 1.0), (0.085, 0.022, 0.4))
_UNIT_LATENCY_S, _UNIT_SUSTAINED = 0.05, 0.25


class Event(NamedTuple):
    """A change, at a time in samples, and all that holds until the next one."""

    at: float = -math.inf
    percept: Percept | None = None
    heights: Floats = np.zeros((EVOKED_SOURCES, len(anatomy.WAVES)))
    transient: Floats = np.zeros(len(UNITS))
    sustained: Floats = np.zeros(len(UNITS))
    movements: Floats = np.zeros(len(MOVEMENTS))  # each within -1..1
    depression: float = 0.0
    latest: Percept | None = None  # the picture in view, or else the one that has just gone


class Evoked:
    def __init__(self, subject: Subject, grid: Grid) -> None:
        self._subject, self._grid = subject, grid
        self.reach = math.ceil((anatomy.WAVES_END_S + max(subject.pattern_lag_s, 0)) * grid.fs)
        """Samples after which an event has no more waves."""
        self._waves = self._tabled([*anatomy.WAVES, _UNIT_WAVE])

    def event(self, last: Event, at: float, percept: Percept | None, change: Change) -> Event:
        subject, gap_s = self._subject, (at - last.at) / self._grid.fs
        cycles_hz = change.movements / (2 * np.pi * max(gap_s, 1e-3))
        movements = np.tanh(cycles_hz / _HALF_SPEED_HZ) * (gap_s < MOTION_S)
        speeding_up = max(movements[1] - last.movements[1] * (gap_s < MOTION_S), 0)
        # The early areas tire under quick changes, which keeps the response to a film small.
        depression = last.depression * math.exp(-gap_s / _RECOVERY_S)
        gain, pattern = 1 / (1 + depression), change.pattern
        early = [
            _STRIATE * gain * pattern,
            _EXTRASTRIATE * gain * (pattern[:2] + pattern[2:]),
            _COLOUR * gain * subject.colour_gain * change.colour,
            _MOTION * subject.motion_gain * speeding_up * change.moved / (change.moved.sum() + 1e-9),
        ]
        heights = np.zeros(last.heights.shape)
        heights[_EARLY_ROWS, anatomy.EARLY_WAVES] = subject.pattern_uv * np.concatenate(early)
        if percept is not None:
            code = percept.meaning.code.reshape(_OBJECT_COLUMNS.shape)
            heights[_OBJECT_ROWS, _OBJECT_COLUMNS] = subject.object_uv * _novelty(last, percept, gap_s) * code
        units = gain * change.transient, change.sustained
        depression += _DEPRESSION * float(pattern.sum())
        return Event(at, percept, heights, *units, movements, depression, percept or last.latest)

    def sources(self, events: Sequence[Event], start: int) -> Floats:
        """(evoked sources, samples) for the block that begins at `start`."""
        events, waves = self._sounding(events, start, slice(-1))
        if not events:
            return np.zeros((EVOKED_SOURCES, self._grid.block))
        return np.hstack([event.heights for event in events]) @ waves

    def units(self, events: Sequence[Event], start: int) -> Floats:
        """(units, samples): a burst after each change, over a level that lasts while the picture does."""
        delay = max(_UNIT_LATENCY_S + self._subject.pattern_lag_s, _EARLIEST_S) * self._grid.fs
        held = holding(events, start + np.arange(self._grid.block) - delay)
        levels = _UNIT_SUSTAINED * np.array([event.sustained for event in events], np.float64).T[:, held]
        events, waves = self._sounding(events, start, slice(-1, None))
        return levels + np.array([event.transient for event in events]).reshape(-1, len(UNITS)).T @ waves

    def _sounding(self, events: Sequence[Event], start: int, waves: slice) -> tuple[list[Event], Floats]:
        """The events that reach into the block, and their waves in it: (events x waves, samples)."""
        events = [event for event in events if event.at > start - self.reach]
        ticks = np.array([round((start - event.at) * _PHASES) for event in events], int)
        whole, phase = np.divmod(ticks, _PHASES)
        return events, self._waves[phase, whole + self._grid.block, waves].reshape(-1, self._grid.block)

    def _tabled(self, waves: Sequence[Sequence[tuple[float, float, float]]]) -> Floats:
        """(phases, samples since the event + a block, waves, a block of samples), as a view of one table."""
        block = self._grid.block
        lags = np.arange(-block, self.reach + block + 1) + np.arange(_PHASES)[:, None] / _PHASES
        seconds = lags / self._grid.fs - self._subject.pattern_lag_s
        table = np.stack(
            [
                sum(h * np.exp(-0.5 * ((seconds - at) / width) ** 2) for at, width, h in wave)
                for wave in waves
            ],
            1,
        )
        table *= ((lags > _EARLIEST_S * self._grid.fs) & (lags < self.reach))[:, None] & (
            np.abs(table) > 1e-9
        )
        return sliding_window_view(table, block, axis=-1).swapaxes(1, 2)


def _novelty(last: Event, percept: Percept, gap_s: float) -> float:
    """1 for a picture unlike the last. A film's next frame gives about 0, and a quick repeat little more."""
    if last.latest is None:
        return 1.0
    code, known = percept.meaning.code, last.latest.meaning.code
    likeness = max(0.0, 1 - _UNLIKE * float((code - known) @ (code - known)) / (float(code @ code) + 1e-9))
    return 1 - likeness * (1 if last.percept else _REPEAT * math.exp(-gap_s / _REPEAT_S))


def holding(events: Sequence[Event], samples: Floats) -> np.ndarray:
    """The index of the latest event before each time."""
    return np.searchsorted([event.at for event in events], samples - 1e-4) - 1


_EARLY_ROWS = np.arange(len(anatomy.EARLY))
_OBJECT_ROWS = np.arange(len(anatomy.EARLY), EVOKED_SOURCES)[:, None]
_OBJECT_COLUMNS = anatomy.FIRST_OBJECT_WAVE + anatomy.OBJECT_WAVES
