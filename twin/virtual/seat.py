"""The chair, and whoever is sitting in it under the electrodes."""

import itertools
from collections.abc import Iterable, Sequence

import numpy as np

from twin.brain import Subject
from twin.brain.grid import Grid
from twin.brain.stream import Stream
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
        self.seat_next()

    def seat_next(self) -> None:
        """The next subject, or the same one again, with noise and fading of their own."""
        row, subject = next(self._queue)
        self.subject = subject
        self.channels, first = subject.channels, self._position
        focus_deg = float(subject.focus_deg)
        self.senses = Senses(self._emission, self._grid, self._true_fs, focus_deg, first, self._away)
        self._stream = Stream(subject, self._grid, self.senses, self._seed, row, first)
        self._seen = self.senses.version

    def read(self, count: int) -> Floats:
        """The next (channels, count) samples."""
        if self._seen != self.senses.version:
            self._seen = self.senses.version
            self._stream.revise()
        volts = self._stream.read(count).astype(np.float64)
        if self._scene.mains_uv:
            times = np.arange(self._position, self._position + count) / self._true_fs
            volts += mains_hum(
                self._scene.mains_uv, self._scene.mains_hz, self.channels, times, self._true_fs
            )
        self._position += count
        return volts
