"""How a light source comes to show a `Pattern`. All other light passes through these unchanged."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from twin.rig.objects import resized
from twin.rig.sources import LightSource, Showing
from twin.stimuli import Stimulus
from twin.stimuli.base import Floats
from twin.stimuli.mirrors import passing, tile_size
from twin.stimuli.pattern_views import AsMirrors, OnWall
from twin.stimuli.patterns import Tiled

_MOST_TABLES = 8


class PatternLight:
    """A source that draws patterns as they are, mirror by mirror."""

    def __init__(self, light: LightSource) -> None:
        self._light = light

    def __getattr__(self, name: str) -> Any:
        return getattr(self._light, name)

    def check(self, stimulus: Stimulus) -> None:
        self._light.check(self._as_shown(stimulus))

    def show(self, stimulus: Stimulus) -> Showing:
        return self._light.show(self._as_shown(stimulus))

    def _as_shown(self, stimulus: Stimulus) -> Stimulus:
        if not isinstance(stimulus, Tiled):
            return stimulus
        return AsMirrors(stimulus, self._light.rate, stimulus.width_deg)


class OverlapLight(PatternLight):
    """A source that shows, all over, as much light as a pattern sends through a hidden object."""

    def __init__(self, light: LightSource, objects: Sequence[Floats], ceiling: float = 1.0) -> None:
        super().__init__(light)
        self._objects, self._ceiling, self._index = objects, ceiling, 0
        self._tables: dict[tuple[tuple[int, ...], int], Floats] = {}

    def next_object(self) -> None:
        """After the last comes the first again."""
        self._index, self._tables = (self._index + 1) % len(self._objects), {}

    def _as_shown(self, stimulus: Stimulus) -> Stimulus:
        if not isinstance(stimulus, Tiled):
            return stimulus
        grid, seed = key = stimulus.brightest.shape, stimulus.seed
        if key not in self._tables:
            if len(self._tables) >= _MOST_TABLES:
                self._tables = {}
            openness = resized(self._objects[self._index], *np.multiply(grid, tile_size(grid)))
            self._tables[key] = passing(openness, grid, seed)
        return OnWall(stimulus, self._tables[key], self._ceiling)
