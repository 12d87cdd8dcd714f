"""A virtual rig with the layout and the limits of a real one, on which a run can be rehearsed in the dark."""

from collections.abc import Mapping, Sequence
from typing import Any

from twin.brain import Subject
from twin.brain.subject import specs
from twin.errors import InputError
from twin.rig import LightSource, Rig
from twin.rig.journal import Observer
from twin.stimuli import Steady, Stimulus, Target, Targets
from twin.virtual.room import Room

_DISPLAYS = ("screen", "projector")


def stand_in_for(
    real: Rig, seed: int, devices: Mapping[str, Any], scene: Mapping[str, Any], observers: Sequence[Observer]
) -> Rig:
    """Of `real`, only its layout and its `check` are used, so its light stays off."""
    room = Room(
        _wired_as(real.channels),
        seed=seed,
        devices={"eeg": {"fs": real.fs}, **_light_like(real, devices)},
        scene=scene,
    )
    return room.rig(observers, lambda light: _CheckedBy(real, light))


class _CheckedBy:
    """A virtual light that takes and refuses what the real one does."""

    def __init__(self, real: Rig, light: LightSource) -> None:
        self.check, self.optics, self._light = real.check, real.light_optics, light

    def __getattr__(self, name: str) -> Any:
        return getattr(self._light, name)


def _light_like(real: Rig, devices: Mapping[str, Any]) -> dict[str, Any]:
    if not _can_show(real, Targets([Target(Steady(0, 1), size_deg=0.1)])):
        return {"led": {"rate_hz": real.light_rate}}
    kind = next((kind for kind in _DISPLAYS if kind in devices), "screen")
    return {kind: {**devices.get(kind, {}), "refresh_hz": real.light_rate}}


def _can_show(rig: Rig, stimulus: Stimulus) -> bool:
    try:
        rig.check(stimulus)
    except InputError:
        return False
    return True


def _wired_as(channels: Sequence[str]) -> Subject:
    """The reference subject. A channel that is no place on the head, such as "A1-3", is put at Oz."""
    from twin.brain.head import head

    known = {name.casefold(): name for name in head().names}
    places = [known.get(name.casefold(), "Oz") for name in channels]
    person = Subject.preset("reference").with_channels(list(dict.fromkeys(places)))
    rows = [person.channels.index(place) for place in places]
    picked = {name: getattr(person, name)[rows] for name, spec in specs() if spec.axes[:1] == ("channel",)}
    return person.replace(channels=list(channels), **picked)
