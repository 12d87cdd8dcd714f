"""Flickering grids of tiles, as a projector throws them on a hidden object for ghost imaging."""

import math
from abc import abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from twin.errors import InputError
from twin.inputs.numbers import number, whole_number
from twin.stimuli.base import Floats, Stimulus
from twin.stimuli.pictorial import WIDTH_DEG
from twin.stimuli.uniform import Flicker

MOST_TILES, MOST_PATTERNS = 64, 256


class Tiled(Stimulus):
    """One pattern or several, on one grid. Its `frames` are the wall's light with nothing in the way.

    One fully lit column gives 1 there. A pattern that can give more is scaled to that peak.
    """

    width_deg: float
    seed: int

    @property
    @abstractmethod
    def parts(self) -> tuple["Pattern", ...]: ...

    @property
    def brightest(self) -> Floats:
        """(rows, columns): each tile's level when every part is on."""
        return np.minimum(np.sum([part.tiles for part in self.parts], axis=0), 1)

    def swings(self, rate: float, start: int = 0, count: int | None = None) -> Floats:
        """(count, parts): how far each part is on, from 0 to 1, in each frame."""
        count = self.frame_count(rate) - start if count is None else count
        return np.stack([part.swing(rate, start, count) for part in self.parts], axis=1)

    def lit_levels(self, swings: Floats) -> Floats:
        """(count, lit tiles): the level of each tile that is ever lit, in reading order."""
        lit = self.brightest > 0
        return np.minimum(swings @ np.array([part.tiles[lit] for part in self.parts]), 1)

    def frames(self, rate: float, start: int = 0, count: int | None = None) -> Floats:
        columns = np.array([part.tiles.sum() / len(part.tiles) for part in self.parts])
        return np.minimum(self.swings(rate, start, count) @ columns / max(1.0, columns.sum()), 1)[None]


@dataclass(frozen=True, eq=False, init=False)
class Pattern(Tiled):
    """A grid of levels 0..1, top row first, that goes on and off `hertz` times a second.

    A tile's level is the share of its mirrors that are on, and `seed` chooses which. A square wave starts
    on, and stays on for `duty` of each cycle. `phase` is in radians. `width_deg` is its size on a screen.
    """

    tiles: Floats = field(repr=False)
    flicker: Flicker
    duty: float
    width_deg: float
    seed: int

    def __init__(
        self,
        tiles: ArrayLike,
        hertz: float,
        seconds: float,
        *,
        waveform: Literal["sine", "square"] = "square",
        duty: float = 0.5,
        phase: float = 0.0,
        width_deg: float = WIDTH_DEG,
        seed: int = 0,
    ) -> None:
        flicker = Flicker(hertz, seconds, waveform=waveform, phase=phase)
        self._set(
            tiles=_checked_tiles(tiles),
            flicker=flicker,
            seconds=flicker.seconds,
            duty=number("duty", duty, high=1, above=0),
            width_deg=number("width_deg", width_deg, high=180, above=0),
            seed=whole_number("seed", seed, 0),
        )
        if waveform == "sine" and self.duty != 0.5:
            raise InputError('duty is for a square wave. Leave it out, or use waveform="square".')

    @property
    def hertz(self) -> float:
        return self.flicker.hertz

    @property
    def parts(self) -> tuple["Pattern", ...]:
        return (self,)

    def swing(self, rate: float, start: int, count: int) -> Floats:
        if self.duty == 0.5:
            return self.flicker.light(rate, start, count)
        cycles = np.arange(start, start + count) * (self.hertz / rate) + self.flicker.phase / math.tau
        return ((cycles + 1e-9) % 1 < self.duty).astype(np.float64)

    def check_rate(self, rate: float, device: str) -> None:
        self.flicker.check_rate(rate, device)
        if self.duty < 1 and min(self.duty, 1 - self.duty) * rate < self.hertz - 1e-9:
            raise InputError(
                f"{device} cannot show a duty of {self.duty:g} at {self.hertz:g} Hz: a flash or a gap would "
                f"be shorter than one of its {rate:g} frames a second. Bring duty nearer to 0.5."
            )

    def fingerprint(self) -> str:
        return _with_grid(self, super().fingerprint())

    def __str__(self) -> str:
        return f"a {_grid(self)} pattern at {self.hertz:g} Hz for {self.seconds:g} s"


@dataclass(frozen=True, eq=False, init=False)
class Patterns(Tiled):
    """Several patterns at once, each on its own frequency. Where they share a tile, their levels add."""

    patterns: tuple[Pattern, ...]

    def __init__(self, patterns: Iterable[Pattern]) -> None:
        parts = tuple(patterns) if isinstance(patterns, Iterable) else ()
        if not 0 < len(parts) <= MOST_PATTERNS or not all(isinstance(part, Pattern) for part in parts):
            raise InputError(f"Patterns takes a list of 1 to {MOST_PATTERNS} Pattern, not {patterns!r:.60}.")
        first = parts[0]
        if len({(part.tiles.shape, part.seconds, part.width_deg, part.seed) for part in parts}) > 1:
            raise InputError("Patterns shown together must have the same grid, seconds, width_deg and seed.")
        if (most := np.sum([part.tiles for part in parts], axis=0).max()) > 1 + 1e-9:
            raise InputError(
                f"The patterns add up to {most:g} on a tile, which is more than all of its mirrors. "
                f"Divide their levels by {most:g}, or give each its own tiles."
            )
        self._set(patterns=parts, seconds=first.seconds, width_deg=first.width_deg, seed=first.seed)

    @property
    def parts(self) -> tuple[Pattern, ...]:
        return self.patterns

    def check_rate(self, rate: float, device: str) -> None:
        for part in self.patterns:
            part.check_rate(rate, device)

    def fingerprint(self) -> str:
        return _with_grid(self, super().fingerprint())

    def __str__(self) -> str:
        low, high = (pick(part.hertz for part in self.patterns) for pick in (min, max))
        return (
            f"{len(self.patterns)} patterns of {_grid(self)} at {low:g} to {high:g} Hz for {self.seconds:g} s"
        )


def _grid(stimulus: Tiled) -> str:
    return "{} by {}".format(*stimulus.parts[0].tiles.shape)


def _with_grid(stimulus: Tiled, fingerprint: str) -> str:
    """The same levels in another shape are other light."""
    return f"{len(stimulus.parts[0].tiles):02x}{fingerprint[2:]}"


def _checked_tiles(tiles: ArrayLike) -> Floats:
    try:
        grid = np.array(tiles)
    except ValueError:
        grid = np.array(None)
    if grid.dtype.kind not in "biuf" or grid.ndim != 2 or not grid.size:
        raise InputError(f"tiles must be rows of numbers, such as np.ones((16, 16)), not {tiles!r:.60}.")
    if max(grid.shape) > MOST_TILES:
        raise InputError(f"tiles has shape {grid.shape}, past the limit of {MOST_TILES} by {MOST_TILES}.")
    if not (grid.min() >= -1e-9 and grid.max() <= 1 + 1e-9):
        raise InputError(
            f"tiles must stay within 0..1, but they span {grid.min():g} to {grid.max():g}. "
            "For a Hadamard pattern h of -1 and 1, give (h + 1) / 2."
        )
    grid = np.clip(grid.astype(np.float64), 0, 1)
    grid.flags.writeable = False
    return grid
