"""A screen: whole frames, code values through a gamma curve, and pixels that take time to change."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from twin.devices.clock import VirtualClock
from twin.devices.faults import Schedule
from twin.devices.light import VirtualLight
from twin.errors import InputError
from twin.inputs.settings import Settings
from twin.stimuli import Stimulus
from twin.stimuli.base import Floats


class ScreenSettings(Settings):
    refresh_hz: float = Field(60.0, ge=24, le=1000)
    gamma: float = Field(2.2, ge=0.5, le=4)
    corrected_gamma: float | None = Field(None, ge=0.5, le=4)
    """The gamma that the driver corrects for: the true one unless given. 1 is no correction."""
    bits: int = Field(8, ge=1, le=16)
    rise_s: float = Field(0.003, ge=0, le=0.05)
    width_deg: float = Field(60.0, gt=0, le=180)
    height_deg: float = Field(36.0, gt=0, le=180)


class Screen(VirtualLight):
    name = "The virtual screen"

    def __init__(
        self, clock: VirtualClock, settings: ScreenSettings, faults: Sequence[Schedule] = ()
    ) -> None:
        super().__init__(clock, settings.refresh_hz, settings.rise_s, faults=faults)
        self._settings = settings

    def check(self, stimulus: Stimulus) -> None:
        width, height = self._settings.width_deg, self._settings.height_deg
        for index, region in enumerate(stimulus.regions):
            across, up = 2 * abs(region.x_deg) + region.width_deg, 2 * abs(region.y_deg) + region.height_deg
            if across > width + 1e-9 or up > height + 1e-9:
                what, fix = stimulus.overhang(index)
                raise InputError(
                    f"{what} reaches past the edge of the virtual screen, which is {width:g}° by "
                    f"{height:g}°. {fix}, or raise devices.screen.width_deg and height_deg."
                )
        stimulus.check_rate(self.rate, self.name)

    def emitted(self, wanted: Floats) -> Floats:
        settings, steps = self._settings, 2**self._settings.bits - 1
        codes = np.round(wanted ** (1 / (settings.corrected_gamma or settings.gamma)) * steps)
        return (codes / steps) ** settings.gamma
