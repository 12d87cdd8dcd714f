"""Frozen descriptions of light, as a linear fraction 0..1 of the source's peak."""

from twin.stimuli.base import Region, Stimulus, Uniform
from twin.stimuli.patterns import Pattern, Patterns
from twin.stimuli.pictorial import Pictorial
from twin.stimuli.pictures import Image, Slides, Video
from twin.stimuli.targets import Target, Targets
from twin.stimuli.tones import Tones
from twin.stimuli.uniform import Flicker, Steady, Waveform

__all__ = [
    "Flicker",
    "Image",
    "Pattern",
    "Patterns",
    "Pictorial",
    "Region",
    "Slides",
    "Steady",
    "Stimulus",
    "Target",
    "Targets",
    "Tones",
    "Uniform",
    "Video",
    "Waveform",
]
