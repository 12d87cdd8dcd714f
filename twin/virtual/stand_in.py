"""A virtual rig with the layout and the limits of a real one, on which a run can be rehearsed in the dark."""

from collections.abc import Mapping, Sequence
from typing import Any

from twin.brain import Subject
from twin.brain.subject import specs
from twin.errors import InputError
from twin.rig import LightSource, Rig
from twin.rig.clocks import Clock
from twin.rig.flash_gate import FlashGate
from twin.rig.journal import Observer
from twin.rig.sources import Showing
from twin.stimuli import Steady, Stimulus, Target, Targets
from twin.virtual.room import Room

_DISPLAYS = ("screen", "projector")


def stand_in_for(
    real: Rig,
    seed: int,
    devices: Mapping[str, Any],
    scene: Mapping[str, Any],
    observers: Sequence[Observer],
    gate: FlashGate | None = None,
) -> Rig:
    """Of `real`, only its layout and its `check` are used, so its light stays off.

    `gate` is told all that a live rig's would be.
    """
    room = Room(
        _wired_as(real.channels),
        seed=seed,
        devices={"eeg": {"fs": real.fs}, **_light_like(real, devices)},
        scene=scene,
    )
    return room.rig(observers, lambda light: _CheckedBy(real, light, gate, room.clock))


class _CheckedBy:
    """A virtual light that takes and refuses what the real one does."""

    def __init__(self, real: Rig, light: LightSource, gate: FlashGate | None, clock: Clock) -> None:
        self.optics = real.light_optics
        self._real, self._light, self._gate, self._clock = real, light, gate, clock

    def check(self, stimulus: Stimulus) -> None:
        self._real.check(stimulus)
        if self._gate is not None:
            self._gate.check(stimulus)

    def show(self, stimulus: Stimulus) -> Showing:
        self._switch(stimulus)
        return self._light.show(stimulus)

    def dark(self) -> None:
        self._switch(None)
        self._light.dark()

    def _switch(self, stimulus: Stimulus | None) -> None:
        if self._gate is not None:
            self._gate.switch(stimulus, self._clock.now())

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
