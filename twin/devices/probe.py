"""A silicon probe in the visual cortex. To a rig it is an amplifier with many channels."""

from collections.abc import Sequence

import numpy as np
from pydantic import Field

from twin.devices.amplifier import Amplifier, Electrodes
from twin.devices.amplifier_settings import AmplifierSettings
from twin.devices.clock import VirtualClock
from twin.devices.faults import Schedule
from twin.inputs import limits
from twin.inputs.settings import Settings


class ProbeSettings(Settings):
    sites: int = Field(192, ge=1, le=limits.PROBE_SITES)
    fs: float = Field(1000.0, ge=limits.LOWEST_FS, le=limits.HIGHEST_FS)
    noise_uv: float = Field(3.0, ge=0, le=1e6)
    ongoing_uv: float = Field(40.0, ge=0, le=1e6)
    """The rms of the field that the cortex makes whatever it sees."""

    @property
    def channels(self) -> tuple[str, ...]:
        return tuple(f"LFP{site:03}" for site in range(1, self.sites + 1))

    @property
    def amplifier(self) -> AmplifierSettings:
        return AmplifierSettings(fs=self.fs, bits=14, rail_uv=6250.0, noise_uv=self.noise_uv)


class Probe(Amplifier):
    name = "The virtual probe"

    def __init__(
        self,
        clock: VirtualClock,
        settings: ProbeSettings,
        sites: Electrodes,
        rng: np.random.Generator,
        faults: Sequence[Schedule] = (),
    ) -> None:
        super().__init__(clock, settings.amplifier, settings.channels, sites, rng, faults)
