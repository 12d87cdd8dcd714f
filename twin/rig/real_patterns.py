"""How a real screen or projector shows patterns: the `[patterns]` table of a rig file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from pydantic import Field

from twin.errors import InputError
from twin.inputs.settings import Settings
from twin.rig.objects import listed, read_object
from twin.rig.pattern_lights import OverlapLight, PatternLight
from twin.rig.sources import LightSource
from twin.stimuli import Region, Stimulus, Uniform
from twin.stimuli.base import Floats
from twin.stimuli.pattern_views import AsMirrors
from twin.stimuli.patterns import MOST_TILES, Tiled
from twin.stimuli.pictorial import WIDTH_DEG


class PatternSettings(Settings):
    shown: Literal["directly", "on-card", "as-overlap"] = "directly"
    width_deg: float = Field(WIDTH_DEG, gt=0, le=120)
    """Of the card, as the projector sees it."""
    columns: int = Field(16, ge=1, le=MOST_TILES)
    """The slit beside the card is one of so many columns wide."""

    def around(self, light: LightSource, scene: Mapping[str, Any]) -> PatternLight:
        if self.shown == "as-overlap":
            objects = [read_object(one) for one in listed(scene.get("object"))]
            return OverlapLight(light, objects) if objects else _NothingHidden(light)
        return _CardLight(light, self) if self.shown == "on-card" else PatternLight(light)


class _NothingHidden(PatternLight):
    def _as_shown(self, stimulus: Stimulus) -> Stimulus:
        if isinstance(stimulus, Tiled):
            raise InputError(
                'patterns.shown is "as-overlap" in the rig file, but the scene has no object to overlap. '
                "Add --set scene.object=NAME."
            )
        return stimulus


class _CardLight(PatternLight):
    """As on the twin, one open column of any grid gives the wall as much as uniform light does at that level.

    So uniform light goes through a slit, and the wide columns of a coarse grid have fewer mirrors on.
    """

    def __init__(self, light: LightSource, settings: PatternSettings) -> None:
        super().__init__(light)
        self._settings = settings

    def _as_shown(self, stimulus: Stimulus) -> Stimulus:
        size, finest = self._settings.width_deg, self._settings.columns
        if isinstance(stimulus, Uniform):
            return _InSlit(stimulus, _slit(size, finest))
        if not isinstance(stimulus, Tiled):
            raise InputError(f"The projector lights a wall through a card, so it cannot show {stimulus}.")
        if (columns := stimulus.brightest.shape[1]) > finest:
            raise InputError(
                f"patterns.columns is {finest} in the rig file, too few for {stimulus}. "
                f"Set it to {columns}, and narrow the slit to match."
            )
        return AsMirrors(stimulus, self._light.rate, size, gain=columns / finest)


def _slit(card_deg: float, columns: int) -> Region:
    """One column wide on the flat card, and one column to the left of the object."""
    half = np.tan(np.radians(card_deg / 2))
    left, right = np.degrees(np.arctan(-half * (1 + np.array([4, 2]) / columns))).tolist()
    return Region((left + right) / 2, 0.0, right - left, card_deg)


@dataclass(frozen=True)
class _InSlit(Stimulus):
    stimulus: Uniform
    slit: Region

    def __post_init__(self) -> None:
        self._set(seconds=self.stimulus.seconds)

    @property
    def regions(self) -> tuple[Region, ...]:
        return (self.slit,)

    def frames(self, rate: float, start: int = 0, count: int | None = None) -> Floats:
        return np.pad(self.stimulus.frames(rate, start, count), ((1, 0), (0, 0)))

    def check_rate(self, rate: float, device: str) -> None:
        self.stimulus.check_rate(rate, device)

    def overhang(self, index: int) -> tuple[str, str]:
        return "The slit beside the card", "Lower patterns.width_deg in the rig file"

    def __str__(self) -> str:
        return str(self.stimulus)
