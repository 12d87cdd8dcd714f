"""Counts flashes at each of many points of the view, as the light changes."""

import copy
import math
from typing import NamedTuple

import numpy as np

from twin.stimuli.flashes import SLOWEST_HZ, solid_angle_sr
from twin.stimuli.grades import AREA_SR, Flashing, in_worst_band
from twin.stimuli.optics import RED_SHARE, RED_SWING, Optics
from twin.stimuli.pictorial import Light, Pictorial
from twin.stimuli.pixels import LINEAR, LUMINANCE

_SPACING_DEG, _FEWEST, _MOST = 0.5, 32, 96
_TURNS = 6  # a point flashes when one more change than these comes within a second
_LINEAR, _LUMINANCE = LINEAR.astype(np.float32), LUMINANCE.astype(np.float32)


class Points:
    """One point in each cell of a grid over the middle of the view, and a last one for all the rest.

    Each lies anywhere in its cell, so that no regular pattern can slip between them.
    """

    def __init__(self, width_deg: float, height_deg: float, optics: Optics) -> None:
        self.size_deg = np.array([height_deg, width_deg])
        self.shape = np.clip(np.ceil(self.size_deg / _SPACING_DEG), _FEWEST, _MOST).astype(np.intp)
        cells = np.indices(tuple(self.shape)).reshape(2, -1).T
        self.places_deg = (
            (cells + np.random.default_rng(0).random(cells.shape)) / self.shape - 0.5
        ) * self.size_deg
        inner_sr = solid_angle_sr(width_deg, height_deg)
        rest_sr = max(0.0, solid_angle_sr(optics.width_deg, optics.height_deg) - inner_sr)
        self.areas_sr = np.append(np.full(len(cells), inner_sr / len(cells)), rest_sr)
        self._layout: tuple[object, ...] = ()

    def even(self, level: float) -> Light:
        return np.full((self.areas_sr.size, 3), level, np.float32)

    def sample(self, stimulus: Pictorial, index: int) -> Light:
        """Linear red, green and blue at each point."""
        pixels, region = stimulus.pictures[index], stimulus.regions[0]
        if self._layout != (region, pixels.shape):
            size_deg = np.array([region.height_deg, region.width_deg])
            cells = self.cells_of(size_deg, np.array(pixels.shape[:2]))
            self._layout, self._cells, self._outside = (
                (region, pixels.shape),
                cells,
                np.flatnonzero(cells < 0),
            )
        light: Light = _LINEAR.take(pixels.reshape(-1, 3).take(self._cells, axis=0))
        light[self._outside] = stimulus.background
        return light

    def cells_of(self, size_deg: np.ndarray, shape: np.ndarray) -> np.ndarray:
        """The cell of another grid in which each point lies, or -1."""
        cells = np.floor((self.places_deg / size_deg + 0.5) * shape).astype(np.intp)
        inside = ((cells >= 0) & (cells < shape)).all(axis=1)
        return np.append(np.where(inside, cells[:, 0] * shape[1] + cells[:, 1], -1), -1)


class _Track(NamedTuple):
    """One signal at every point. The last axis of each array is the point."""

    low: np.ndarray
    high: np.ndarray
    """The extremes since the last turn."""
    direction: np.ndarray
    origin: np.ndarray
    """Where the present swing began."""
    turns: np.ndarray
    """The times of the last few, oldest first."""
    hertz: np.ndarray
    swing: np.ndarray
    until: np.ndarray
    """A point that has flashed counts as flashing for one more cycle."""

    @classmethod
    def at_rest(cls, level: np.ndarray) -> "_Track":
        zeros, never = np.zeros_like(level), np.full((_TURNS, level.size), -np.inf)
        return cls(*map(np.copy, (level, level, zeros, level, never, zeros, zeros, never[0])))

    def follow(self, level: np.ndarray, time: float, least_swing: float) -> bool:
        """Whether any point turned, from rising to falling or back."""
        np.minimum(self.low, level, out=self.low)
        np.maximum(self.high, level, out=self.high)
        rose = (level - self.low >= least_swing - 1e-6) & (self.direction <= 0)
        fell = (self.high - level >= least_swing - 1e-6) & (self.direction >= 0)
        if not (at := np.flatnonzero(rose | fell)).size:
            return False
        up = rose[at]
        extreme = np.where(up, self.low[at], self.high[at])
        self.swing[at], self.origin[at] = np.abs(extreme - self.origin[at]), extreme
        self.low[at] = self.high[at] = level[at]
        self.direction[at] = np.where(up, 1, -1)
        turns = self.turns.take(at, axis=1)
        self.hertz[at] = hertz = (_TURNS / 2) / np.maximum(time - turns[0], 1e-3)
        self.until[at] = np.where(hertz > SLOWEST_HZ + 1e-6, time + 1 / np.maximum(hertz, 1), -np.inf)
        self.turns[:-1, at], self.turns[-1, at] = turns[1:], time
        return True


class FlashMeter:
    """`worst` is the worst moment so far."""

    def __init__(self, optics: Optics) -> None:
        self.points, self.worst = Points(1e-3, 1e-3, optics), Flashing()
        self._optics, self._in_colour = optics, all(optics.colour)
        self._tracks: list[_Track] = []
        self._red_at = np.full(self.points.areas_sr.size, -np.inf)

    def cover(self, width_deg: float, height_deg: float) -> None:
        """Spread the points over this much of the view. Each takes over the past of its place."""
        old = self.points
        if height_deg > old.size_deg[0] or width_deg > old.size_deg[1]:
            self.points = Points(
                max(width_deg, old.size_deg[1]), max(height_deg, old.size_deg[0]), self._optics
            )
            self._take(self.points.cells_of(old.size_deg, old.shape))

    def fork(self) -> "FlashMeter":
        """A meter that goes on from here by itself, with nothing found yet."""
        twin = copy.copy(self)
        twin.worst = Flashing()
        twin._take(np.arange(self._red_at.size))
        return twin

    def see(self, light: Light, time: float) -> bool:
        """The light at each point from `time` on. Returns whether any of them turned."""
        signals = [(light @ _LUMINANCE, self._optics.least_swing)]
        if self._in_colour:
            red, others = light[:, 0], light[:, 1] + light[:, 2]
            signals.append((np.maximum(red - others, 0), RED_SWING))
            self._red_at[(red >= RED_SHARE * (red + others)) & (red > RED_SWING)] = time
        self._tracks = self._tracks or [_Track.at_rest(level) for level, _ in signals]
        turned = [
            track.follow(level, time, least)
            for track, (level, least) in zip(self._tracks, signals, strict=True)
        ]
        if any(turned):
            self._measure(time)
        return any(turned)

    def _take(self, places: np.ndarray) -> None:
        self._tracks = [_Track(*(part.take(places, axis=-1) for part in track)) for track in self._tracks]
        self._red_at = self._red_at[places]

    def _measure(self, time: float) -> None:
        bright, last, areas_sr = self._tracks[0], self._tracks[-1], self.points.areas_sr
        lit = bright.until > time
        if self._in_colour:
            red = (last.until > time) & (self._red_at >= last.turns[0])
        else:
            red = lit & self._optics.saturated_red
        if not (at := np.flatnonzero(lit | red)).size:
            return
        hertz, areas_sr = np.where(lit, bright.hertz, last.hertz)[at], areas_sr[at]
        areas = (float(areas_sr.sum()), float(areas_sr @ in_worst_band(hertz)), float(areas_sr @ red[at]))
        if _severity(*areas) > _severity(*self.worst[2:]):
            order = hertz.argsort()
            usual = hertz[order[np.searchsorted(areas_sr[order].cumsum(), areas[0] / 2)]]
            depth = np.where(lit, bright.swing, last.swing)[at].max()
            self.worst = Flashing(round(float(usual), 1), round(float(depth), 3), *areas)


def _severity(area_sr: float, band_sr: float, red_sr: float) -> tuple[bool, float]:
    return max(band_sr, red_sr) > AREA_SR, math.ceil(area_sr * 1e9)
