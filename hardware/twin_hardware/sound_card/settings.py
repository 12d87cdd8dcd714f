"""The sound card's tables in a rig file."""

from typing import Annotated

from pydantic import Field, StrictInt, model_validator

from twin.inputs import limits
from twin.inputs.settings import Names, Settings
from twin_hardware.lamp import LampSettings

Socket = Annotated[StrictInt, Field(ge=1, le=limits.CHANNELS)]
"""A channel of the card: 1 is left, and 2 is right."""


class CardSettings(Settings):
    device: str = Field(min_length=1)
    """Words from its name. There is no default, which could be the laptop's microphone or loudspeaker."""
    card_rate: int = Field(48_000, ge=8000, le=384_000)
    buffer_s: float = Field(0.1, ge=0.005, le=0.4)

    def check_divisor(self, key: str, rate: float) -> None:
        if not (self.card_rate / rate).is_integer():
            rates = (whole for whole in range(100, 4097) if self.card_rate % whole == 0)
            nearest = min(rates, key=lambda whole: abs(whole - rate), default=None)
            fix = f"Set {key} = {nearest}" if nearest else "Set card_rate = 48000"
            raise ValueError(f"card_rate {self.card_rate} is no whole multiple of {key} {rate:g}. {fix}")


class InputSettings(CardSettings):
    full_scale_v: float = Field(gt=0)
    """At the electrodes: the card's own full scale, divided by the amplifier's gain."""
    channels: Names = Field(("Oz",), min_length=1, max_length=limits.CHANNELS)
    inputs: tuple[Socket, ...] | None = None
    fs: float = Field(1000.0, ge=limits.LOWEST_FS, le=limits.HIGHEST_FS)
    notch_hz: float | None = Field(None, ge=5)
    inverted: bool = False

    @property
    def sockets(self) -> tuple[int, ...]:
        return tuple(range(1, len(self.channels) + 1)) if self.inputs is None else self.inputs

    @model_validator(mode="after")
    def _consistent(self) -> "InputSettings":
        self.check_divisor("fs", self.fs)
        if not len(self.channels) == len(self.sockets) == len(set(self.sockets)):
            raise ValueError(f"inputs needs a different number for each of the {len(self.channels)} channels")
        if self.notch_hz is not None and self.notch_hz + 1 >= self.fs / 2:
            raise ValueError(f"notch_hz {self.notch_hz:g} is too near half of fs {self.fs:g}. Raise fs")
        return self


class MicrophoneSettings(CardSettings):
    input: Socket = 1


class OutputSettings(CardSettings, LampSettings):
    """Silence must mean darkness, so that the light goes out when the process dies."""

    output: Socket = 1
    level: float = Field(1.0, gt=0, le=1)
    """The share of the card's full scale that gives full light."""
    carrier_hz: float | None = Field(None, ge=1000)
    """For an AC-coupled card: the light is the envelope of this tone."""
    rate_hz: float = Field(1000.0, ge=100, le=4096)

    @model_validator(mode="after")
    def _consistent(self) -> "OutputSettings":
        self.check_divisor("rate_hz", self.rate_hz)
        if self.carrier_hz is not None and self.carrier_hz > 0.4 * self.card_rate:
            raise ValueError(
                f"carrier_hz is {self.carrier_hz:g}. Keep it to {0.4 * self.card_rate:g} or less"
            )
        return self
