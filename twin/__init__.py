"""BCI Twin: write a visual BCI experiment once, and run it on a virtual person or on real hardware.

Names load on first use, so that importing the package does not import JAX.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from twin import decoders as decoders
    from twin.brain import Subject as Subject
    from twin.brain import design_light as design_light
    from twin.brain import simulate as simulate
    from twin.devices.faults import Fault as Fault
    from twin.errors import DeviceError as DeviceError
    from twin.errors import InputError as InputError
    from twin.results import Film as Film
    from twin.results import Picture as Picture
    from twin.results import Plot as Plot
    from twin.results import Result as Result
    from twin.results import Table as Table
    from twin.results import Weights as Weights
    from twin.results import scored_by as scored_by
    from twin.rig import Arithmetic as Arithmetic
    from twin.rig import Focus as Focus
    from twin.rig import Imagine as Imagine
    from twin.rig import LookAt as LookAt
    from twin.rig import RateBrightness as RateBrightness
    from twin.rig import Rating as Rating
    from twin.rig import Remember as Remember
    from twin.rig import Rig as Rig
    from twin.rig import Trial as Trial
    from twin.rig.live import open_rig as open_rig
    from twin.rig.objects import hidden_object as hidden_object
    from twin.stimuli import Flicker as Flicker
    from twin.stimuli import Image as Image
    from twin.stimuli import Pattern as Pattern
    from twin.stimuli import Patterns as Patterns
    from twin.stimuli import Pictorial as Pictorial
    from twin.stimuli import Slides as Slides
    from twin.stimuli import Steady as Steady
    from twin.stimuli import Target as Target
    from twin.stimuli import Targets as Targets
    from twin.stimuli import Tones as Tones
    from twin.stimuli import Video as Video
    from twin.stimuli import Waveform as Waveform
    from twin.virtual import virtual_rig as virtual_rig

__version__ = "0.1.0"

_EXPORTS = {
    "brain": ("Subject", "design_light", "simulate"),
    "devices.faults": ("Fault",),
    "errors": ("DeviceError", "InputError"),
    "results": ("Film", "Picture", "Plot", "Result", "Table", "Weights", "scored_by"),
    "rig": (
        "Arithmetic",
        "Focus",
        "Imagine",
        "LookAt",
        "RateBrightness",
        "Rating",
        "Remember",
        "Rig",
        "Trial",
    ),
    "rig.live": ("open_rig",),
    "rig.objects": ("hidden_object",),
    "stimuli": (
        "Flicker",
        "Image",
        "Pictorial",
        "Pattern",
        "Patterns",
        "Slides",
        "Steady",
        "Target",
        "Targets",
        "Tones",
        "Video",
        "Waveform",
    ),
    "virtual": ("virtual_rig",),
}
_PACKAGES = ("decoders", "recordings", "testing")
_HOMES = {name: module for module, names in _EXPORTS.items() for name in names}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return importlib.import_module(f"twin.{name}")
    if name in _HOMES:
        return getattr(importlib.import_module(f"twin.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'twin' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*_HOMES, *_PACKAGES, "__version__"])
