"""The chair, and whoever is sitting in it under the electrodes."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from twin.brain import Subject
from twin.brain.grid import Grid
from twin.brain.stream import Stream, Tap
from twin.brain.vision.eye import Eye
from twin.brain.vision.mind import Memories
from twin.devices.amplifier_settings import AmplifierSettings
from twin.devices.emission import Emission
from twin.devices.faults import Schedule, of_kind
from twin.devices.mains import mains_hum
from twin.stimuli.base import Floats
from twin.virtual.scene import Scene
from twin.virtual.senses import Senses


class Seat:
    """Light in, volts at the electrodes out. It keeps no time: it goes as far as it is read."""

    def __init__(
        self,
        subjects: Iterable[Subject],
        emission: Emission,
        amplifier: AmplifierSettings,
        scene: Scene,
        seed: int,
        faults: Sequence[Schedule] = (),
    ) -> None:
        self._queue = enumerate(itertools.cycle(subjects))
        self._emission, self._scene, self._seed = emission, scene, seed
        self._grid, self._true_fs = Grid(amplifier.fs), amplifier.true_fs
        self._away = of_kind(faults, "look-away")
        self._position = 0
        self._memories: dict[Subject, Memories] = {}
        self.seat_next()

    def seat_next(self) -> None:
        """The next subject, or the same one again, with noise, fading and drift of their own.

        Someone who has sat here before still knows the names that they learnt.
        """
        row, subject = next(self._queue)
        if row:
            self._memories[self.subject] = self._stream.memories
        rates = self._scene.model_dump(include={"blinks_per_minute", "muscle_per_minute"}, exclude_none=True)
        subject = subject.replace(**rates) if rates else subject
        self.subject: Subject = subject
        self.channels, first = subject.channels, self._position
        focus_deg, eye = float(subject.focus_deg), Eye(subject)
        self.senses = Senses(self._emission, self._grid, self._true_fs, focus_deg, first, self._away, eye)
        memories = self._memories.get(subject)
        self._stream: Stream = Stream(subject, self._grid, self.senses, self._seed, row, first, memories)
        self._seen = self.senses.version

    def read(self, count: int) -> Floats:
        """The next (channels, count) samples."""
        first, volts = self._position, self._read(count, "eeg")
        if self._scene.mains_uv:
            times = np.arange(first, first + count) / self._true_fs
            volts += mains_hum(
                self._scene.mains_uv, self._scene.mains_hz, self.channels, times, self._true_fs
            )
        return volts

    def read_sources(self, count: int) -> Floats:
        """In place of `read`, for another instrument: (sources, count), with none of the background.

        `twin.brain.vision.sources.dipoles(seat.subject)` gives their places and moments.
        """
        return self._read(count, "sources")

    def read_units(self, count: int) -> Floats:
        """In place of `read`, for a probe: (192, count), the activity of `twin.brain.vision.changes.UNITS`.

        It is 0 at rest, and peaks near 1 in a unit whose best pattern has just appeared.
        """
        return self._read(count, "units")

    def _read(self, count: int, tap: Tap) -> Floats:
        if self._seen != self.senses.version:
            self._seen = self.senses.version
            self._stream.revise()
        self._position += count
        return self._stream.read(count, tap).astype(np.float64)
