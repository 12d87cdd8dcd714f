"""Drivers are plug-ins: entry points of the group `twin.drivers`, named ROLE.NAME."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from typing import Any, Literal

from twin.errors import InputError, suggest
from twin.inputs.settings import Settings
from twin.rig.clocks import Clock

GROUP = "twin.drivers"
Role = Literal["eeg", "light", "markers", "microphone"]


@dataclass(frozen=True)
class Driver:
    """`settings` checks the driver's table in a rig file, and `open(settings, clock)` returns the device.

    The device is an `EEGSource`, a `LightSource`, a `Microphone` or, for markers, an `Observer`. A light
    that is also a `Participant`, as a screen is, shows the instructions and reads the answers.
    """

    settings: type[Settings]
    open: Callable[[Any, Clock], Any]


def driver_names(role: Role) -> list[str]:
    return sorted(_installed(role))


def find_driver(role: Role, name: str) -> Driver:
    found = _installed(role)
    if name not in found:
        raise InputError(f"{role}.driver: there is no driver {name!r:.60}. {suggest(name, sorted(found))}")
    try:
        return found[name].load()
    except (ImportError, AttributeError) as error:
        raise InputError(
            f"{role}.driver: {name!r} cannot be loaded ({error}). Install its package again."
        ) from None


def _installed(role: Role) -> dict[str, EntryPoint]:
    points = entry_points(group=GROUP)
    return {point.name.partition(".")[2]: point for point in points if point.name.startswith(f"{role}.")}
