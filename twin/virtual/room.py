"""Seats a subject among virtual devices, and hands out a rig."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import field_validator, model_validator

from twin.devices.amplifier import Amplifier
from twin.devices.amplifier_settings import AmplifierSettings
from twin.devices.clock import VirtualClock
from twin.devices.faults import Fault, of_kind, parse_faults, schedule
from twin.devices.keyboard import Keyboard, KeyboardSettings
from twin.devices.led import LED, LEDSettings
from twin.devices.light import VirtualLight
from twin.devices.meg import MEG, MEGSettings
from twin.devices.probe import Probe, ProbeSettings
from twin.devices.projector import Projector, ProjectorSettings
from twin.devices.screen import Screen, ScreenSettings
from twin.inputs import limits
from twin.inputs.doorkeeper import doorkeeper
from twin.inputs.numbers import whole_number
from twin.inputs.settings import Settings, parse
from twin.rig import Rig
from twin.rig.journal import Observer
from twin.rig.objects import listed, read_object
from twin.rig.pattern_lights import OverlapLight, PatternLight
from twin.virtual.caps import montage
from twin.virtual.casting import Who, cast
from twin.virtual.implant import Implant
from twin.virtual.magnetism import Magnetism
from twin.virtual.participant import VirtualParticipant
from twin.virtual.rater import RatingSettings, VirtualRater, brightness
from twin.virtual.scene import Scene
from twin.virtual.seat import Seat

# A live rig looks at its amplifier all the time. For speed, a virtual one does so only if that can matter.
_SEEN_BY_ARRIVAL = ("bursty-delivery", "clock-drift", "clock-jump", "disconnect")
_WATCHFUL_POLL_S = 0.05


class Devices(Settings):
    """The `[devices]` table. The light is an LED unless there is a screen or a projector."""

    eeg: AmplifierSettings = AmplifierSettings()
    probe: ProbeSettings | None = None
    meg: MEGSettings | None = None
    led: LEDSettings | None = None
    screen: ScreenSettings | None = None
    projector: ProjectorSettings | None = None
    keyboard: KeyboardSettings = KeyboardSettings()
    rating: RatingSettings = RatingSettings()

    @field_validator("eeg", mode="before")
    @classmethod
    def _a_cap_by_its_size(cls, given: Any) -> Any:
        is_count = isinstance(given, Mapping) and type(given.get("channels")) is int
        return {**given, "channels": montage(given["channels"])} if is_count else given

    @model_validator(mode="after")
    def _one_light(self) -> "Devices":
        kinds = {"an led": self.led, "a screen": self.screen, "a projector": self.projector}
        if len(lights := [name for name, settings in kinds.items() if settings is not None]) > 1:
            raise ValueError(
                f"has both {lights[0]} and {lights[1]}, but a rig has one light. Remove one of them"
            )
        return self

    @model_validator(mode="after")
    def _one_signal(self) -> "Devices":
        kinds = {"eeg": self.eeg != AmplifierSettings(), "a probe": self.probe, "meg": self.meg}
        if len(sources := [name for name, given in kinds.items() if given]) > 1:
            raise ValueError(
                f"has both {sources[0]} and {sources[1]}, but a rig has one signal source. Remove one of them"
            )
        return self

    @property
    def recorder(self) -> AmplifierSettings:
        """The rate and delivery of whichever source records."""
        other = self.probe or self.meg
        return self.eeg if other is None else other.amplifier


class Room:
    """Everything on the far side of a rig. Tests may look in here; a protocol never does."""

    def __init__(
        self,
        subject: Who | Sequence[Who] | None = None,
        *,
        seed: int = 0,
        devices: Mapping[str, Any] | Devices | None = None,
        scene: Mapping[str, Any] | Scene | None = None,
        faults: Sequence[Fault | Mapping[str, Any]] = (),
        sitting: int = 0,
    ) -> None:
        seed = whole_number("seed", seed, 0, limits.SEED)
        self.devices = parse(Devices, {} if devices is None else devices, "devices")
        self.scene = parse(Scene, {} if scene is None else scene, "scene")
        self.faults = schedule(parse_faults(faults), seed)
        subjects, self._warnings = cast(subject, self.devices.eeg.channels, seed)
        if whole_number("sitting", sitting, 0):  # the same people and faults, with other noise
            seed = int(np.random.SeedSequence([seed, sitting]).generate_state(1)[0])
        amplifier_rng, keyboard_rng, rating_rng = np.random.default_rng(seed).spawn(3)
        self.clock = (
            VirtualClock(_WATCHFUL_POLL_S) if of_kind(self.faults, *_SEEN_BY_ARRIVAL) else VirtualClock()
        )
        self.light = self._light()
        self._shining = self._with_object()
        self.seat = Seat(subjects, self.light.emission, self.devices.recorder, self.scene, seed, self.faults)
        self.amplifier = self._amplifier(amplifier_rng)
        keyboard = Keyboard(self.clock, self.devices.keyboard, keyboard_rng)
        self.participant = VirtualParticipant(self.clock, self.seat, keyboard)
        self._rater = VirtualRater(self._brightness, self.devices.rating, rating_rng)

    def rig(
        self, observers: Sequence[Observer] = (), through: Callable[[Any], Any] = lambda light: light
    ) -> Rig:
        """`through` may put something between the rig and its light."""
        rig = Rig(
            self.clock,
            through(self._shining),
            self.amplifier,
            self.participant,
            observers=observers,
            rater=self._rater,
        )
        for warning in self._warnings:
            rig.warn(warning)
        return rig

    def _with_object(self) -> PatternLight:
        objects = [read_object(one) for one in listed(self.scene.object)]
        if self.devices.projector is not None:  # a wall, unlike a screen, has no brightest level
            return OverlapLight(self.light, objects or [read_object("open")], ceiling=math.inf)
        return OverlapLight(self.light, objects) if objects else PatternLight(self.light)

    def _brightness(self) -> float | None:
        away = of_kind(self.faults, "look-away")
        return brightness(
            self.light.glow, self.clock.now(), self.seat.subject, self.participant.gaze_deg, away
        )

    def _amplifier(self, rng: np.random.Generator) -> Amplifier:
        if (probe := self.devices.probe) is not None:
            implant = Implant(probe, self.seat.read_units, rng.spawn(1)[0])
            return Probe(self.clock, probe, implant.read, rng, self.faults)
        if (meg := self.devices.meg) is not None:
            return MEG(self.clock, meg, Magnetism(meg, self.seat, rng.spawn(1)[0]).read, rng, self.faults)
        return Amplifier(self.clock, self.devices.eeg, self.seat.channels, self.seat.read, rng, self.faults)

    def _light(self) -> VirtualLight:
        if self.devices.projector is not None:
            return Projector(self.clock, self.devices.projector, self.faults)
        if self.devices.screen is not None:
            return Screen(self.clock, self.devices.screen, self.faults)
        return LED(self.clock, self.devices.led or LEDSettings(), self.faults)


def virtual_rig(
    subject: Who | Sequence[Who] | None = None,
    *,
    seed: int = 0,
    devices: Mapping[str, Any] | Devices | None = None,
    scene: Mapping[str, Any] | Scene | None = None,
    faults: Sequence[Fault | Mapping[str, Any]] = (),
    observers: Sequence[Observer] = (),
    sitting: int = 0,
) -> Rig:
    """A rig on the twin, for a `with` block. By default: the reference subject, an LED, and Oz at 250 Hz.

    `devices`, `scene` and `faults` are the tables of a scenario file. Given several subjects,
    `rig.next_participant()` seats them in turn. "group" is the reference subject, and then people drawn
    from the population by `seed`. Another `sitting` has the same people, and noise of its own.
    """
    given: dict[str, Any] = {"seed": seed, "devices": devices, "scene": scene, "faults": faults}
    given |= {"sitting": sitting} if sitting else {}
    rig, keeper = Room(subject, **given).rig(observers), doorkeeper.get()
    return keeper(given | {"subject": subject, "observers": observers}, rig) if keeper else rig
