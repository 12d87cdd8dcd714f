"""The rig: what a protocol sees of the lab, the same on the twin and on hardware."""

from twin.rig.clocks import Clock, WallClock
from twin.rig.instructions import (
    Arithmetic,
    Focus,
    Imagine,
    Instruction,
    LookAt,
    Question,
    RateBrightness,
    Remember,
    Response,
)
from twin.rig.playing import Playing
from twin.rig.ratings import Rating
from twin.rig.rig import Rig
from twin.rig.sources import Chunk, EEGSource, LightSource, Participant, Showing
from twin.rig.trial import Problem, Trial

__all__ = [
    "Arithmetic",
    "Chunk",
    "Clock",
    "EEGSource",
    "Focus",
    "Imagine",
    "Instruction",
    "LightSource",
    "LookAt",
    "Participant",
    "Playing",
    "Problem",
    "Question",
    "RateBrightness",
    "Rating",
    "Remember",
    "Response",
    "Rig",
    "Showing",
    "Trial",
    "WallClock",
]
