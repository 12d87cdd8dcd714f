"""The choices of `image-reconstruction`, checked before any model is loaded."""

from dataclasses import dataclass
from typing import Literal

from twin.errors import InputError
from twin.inputs.choices import check_choice
from twin.inputs.numbers import number, whole_number
from twin.learn import Scale, hub
from twin.learn.eeg_encoders import Model

GeneratorName = Literal["small", "sdxl", "sdxl-turbo"]
_MOST_GUIDANCE, _MOST_SCALES = 100.0, 20


@dataclass(frozen=True)
class Settings:
    scale: Scale
    encoder: Model
    mse_weight: float
    steps: int | None
    image_model: str
    guidance: float
    guidance_scales: tuple[float, ...]
    generator: GeneratorName
    generator_model: str | None
    adapter: str
    low_level: bool
    strength: float
    captions: str | None
    judge: str
    seed: int

    def __post_init__(self) -> None:
        check_choice("encoder", self.encoder, Model)
        check_choice("generator", self.generator, GeneratorName)
        number("mse_weight", self.mse_weight, 0, 1)
        if self.steps is not None:
            whole_number("steps", self.steps, 4, 10_000_000)
        number("strength", self.strength, high=1, above=0)
        number("guidance", self.guidance, 0, _MOST_GUIDANCE)
        whole_number("The number of guidance_scales", len(self.guidance_scales), 0, _MOST_SCALES)
        for scale in self.guidance_scales:
            number("guidance_scales", scale, 0, _MOST_GUIDANCE)
        for name in ("captions", "generator_model"):
            if self.generator == "small" and getattr(self, name) is not None:
                raise InputError(f'{name} is for SDXL. Leave it out, or set generator = "sdxl-turbo".')
        if hub.identity(self.judge).casefold() == hub.identity(self.image_model).casefold():
            raise InputError(
                f"judge: {self.judge} also gives the training targets, so its verdict would be circular. "
                "Give another vision model as judge or as image_model."
            )
