"""What becomes of a pattern: a picture of mirrors, a grid of tiles, or the light on a wall."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from twin.errors import InputError
from twin.stimuli.base import Floats, Region, Stimulus, Uniform
from twin.stimuli.mirrors import mirror_picture, tile_size
from twin.stimuli.patterns import Tiled
from twin.stimuli.pictorial import BLANK, Indices, Pictorial
from twin.stimuli.pixels import Pixels

MOST_PICTURES = 600


@dataclass(frozen=True, eq=False)
class _View(Stimulus):
    pattern: Tiled

    def __post_init__(self) -> None:
        self._set(seconds=self.pattern.seconds)

    def check_rate(self, rate: float, device: str) -> None:
        self.pattern.check_rate(rate, device)

    def __str__(self) -> str:
        return str(self.pattern)


@dataclass(frozen=True, eq=False)
class OnWall(_View, Uniform):
    """The light that passes an object, summed. `passing` is as `mirrors.passing` gives it.

    One column, open and fully lit, gives 1. Light above `ceiling` is cut off.
    """

    passing: Floats = field(repr=False)
    ceiling: float

    def _light(self, rate: float, start: int, count: int) -> Floats:
        rows, columns = np.nonzero(self.pattern.brightest)
        levels = self.pattern.lit_levels(self.pattern.swings(rate, start, count))
        mirrors = np.rint(levels * (self.passing.shape[-1] - 1)).astype(np.intp)
        return np.minimum(self.passing[rows, columns, mirrors].sum(axis=1) / len(self.passing), self.ceiling)


@dataclass(frozen=True, eq=False)
class AsTiles(_View):
    """Seen directly, with each tile as an even patch. Flashes and stripes are graded on this."""

    @property
    def regions(self) -> tuple[Region, ...]:
        (rows, columns), size = self.pattern.brightest.shape, self.pattern.width_deg
        width, height = size / columns, size / rows
        return tuple(
            Region((column + 0.5) * width - size / 2, size / 2 - (row + 0.5) * height, width, height)
            for row, column in np.argwhere(self.pattern.brightest).tolist()
        )

    def frames(self, rate: float, start: int = 0, count: int | None = None) -> Floats:
        return np.pad(self.pattern.lit_levels(self.pattern.swings(rate, start, count)).T, ((1, 0), (0, 0)))


@dataclass(frozen=True, eq=False)
class AsMirrors(_View, Pictorial):
    """Black and white pixels, for a source that updates `rate` times a second, at `gain` times the levels."""

    rate: float
    width_deg: float
    gain: float = 1.0
    background = 0.0
    sharp = True

    @cached_property
    def _states(self) -> tuple[Floats, Indices]:
        """The different swings that light a tile, and which of them each frame has."""
        swings = np.round(self.pattern.swings(self.rate), 6)
        states, frames = np.unique(swings, axis=0, return_inverse=True)
        if len(states) > 1 and not states[0].any():
            return states[1:], frames.ravel() + BLANK
        return states, frames.ravel()

    @cached_property
    def pictures(self) -> Pixels:  # type: ignore[override]
        lit = self.pattern.brightest > 0
        tiles = np.zeros((len(self._states[0]), *lit.shape))
        tiles[:, lit] = self.gain * self.pattern.lit_levels(self._states[0])
        grey = np.array([mirror_picture(one, self.pattern.seed) for one in tiles], np.uint8) * np.uint8(255)
        return np.broadcast_to(grey[..., None], (*grey.shape, 3))

    @property
    def regions(self) -> tuple[Region, ...]:
        grid = self.pattern.brightest.shape
        height, width = np.multiply(grid, tile_size(grid)).tolist()
        return (Region(0.0, 0.0, self.width_deg, self.width_deg * height / width),)

    def _shown(self, rate: float, start: int, count: int) -> Indices:
        frames = (np.arange(start, start + count) * (self.rate / rate) + 1e-6).astype(np.intp)
        return self._states[1].take(frames, mode="clip")

    def check_rate(self, rate: float, device: str) -> None:
        super().check_rate(rate, device)
        if (count := len(self._states[0])) > MOST_PICTURES:
            raise InputError(
                f"{device} would need {count} different pictures for {self}, past the limit of "
                f"{MOST_PICTURES}. Shorten it, or use fewer frequencies or square waves."
            )
