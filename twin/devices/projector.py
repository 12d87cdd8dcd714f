"""A DLP projector behind a partition, and the white wall that its light falls on."""

from collections.abc import Sequence

from pydantic import Field

from twin.devices.clock import VirtualClock
from twin.devices.faults import Schedule
from twin.devices.light import VirtualLight
from twin.errors import InputError
from twin.inputs.settings import Settings
from twin.stimuli import Stimulus
from twin.stimuli.base import Floats


class ProjectorSettings(Settings):
    refresh_hz: float = Field(60.0, ge=24, le=1000)
    brightness: float = Field(1.0, gt=0, le=100)
    """The wall's light from one column that is open and fully lit. At 1, that spans the eye's range."""


class Projector(VirtualLight):
    """It is handed the light that has passed the object. Mirrors are linear, and switch at once."""

    name = "The virtual projector"

    def __init__(
        self, clock: VirtualClock, settings: ProjectorSettings, faults: Sequence[Schedule] = ()
    ) -> None:
        super().__init__(clock, settings.refresh_hz, rise_s=0.0, faults=faults)
        self._brightness = settings.brightness

    def check(self, stimulus: Stimulus) -> None:
        if stimulus.regions:
            raise InputError(
                f"{self.name} lights a wall evenly, so it cannot show {stimulus}. Use a screen: "
                '[devices.screen] in a scenario, or virtual_rig(devices={"screen": {}}).'
            )
        stimulus.check_rate(self.rate, self.name)

    def emitted(self, wanted: Floats) -> Floats:
        return self._brightness * wanted
