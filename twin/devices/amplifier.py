"""An EEG amplifier that samples on its own clock, and delivers late and in chunks."""

from collections.abc import Callable, Generator, Sequence

import numpy as np
import simpy

from twin.devices.amplifier_settings import AmplifierSettings
from twin.devices.clock import VirtualClock
from twin.devices.faults import Schedule, StreamFaults
from twin.devices.front_end import FrontEnd
from twin.rig import Chunk
from twin.stimuli.base import Floats

Electrodes = Callable[[int], Floats]
"""The next so many samples at the electrodes, (channels, samples) in volts."""


class Amplifier:
    """Its process only counts what has been delivered. The samples are made when the rig reads them."""

    name = "The virtual amplifier"

    def __init__(
        self,
        clock: VirtualClock,
        settings: AmplifierSettings,
        channels: tuple[str, ...],
        electrodes: Electrodes,
        rng: np.random.Generator,
        faults: Sequence[Schedule] = (),
    ) -> None:
        self._front_end = FrontEnd(settings, len(channels), rng)
        self.fs, self.channels = settings.fs, channels
        self.rail_v: float | None = self._front_end.rail_v
        self._clock, self._settings, self._electrodes = clock, settings, electrodes
        self.faults = StreamFaults(faults, self.fs, channels, self._front_end.rail_v) if faults else None
        self._delivered = self._read = 0
        self._nothing = Chunk(np.empty((len(channels), 0)), np.empty(0))
        clock.env.process(self._deliver())

    def read(self) -> Chunk:
        chunk = self._sound_chunk()
        return self.faults.apply(chunk, self._clock.now()) if self.faults else chunk

    def close(self) -> None:
        """There is nothing to let go of."""

    def _sound_chunk(self) -> Chunk:
        first, self._read = self._read, self._delivered
        if first == self._read:
            return self._nothing
        samples = self._front_end.convert(self._electrodes(self._read - first))
        return Chunk(samples, np.arange(first, self._read) / self._settings.true_fs)

    def _deliver(self) -> Generator[simpy.Event, None, None]:
        size = max(1, round(self._settings.chunk_s * self.fs))
        true_fs, latency_s = self._settings.true_fs, self._settings.latency_s
        while True:
            # The chunks that arrive while the rig sleeps share one event, since it reads them together.
            unobserved = int((self._clock.wakes_at - latency_s) * true_fs / size) - 1
            taken = max(self._delivered + size, unobserved * size)
            yield self._clock.at(taken / true_fs + latency_s)
            self._delivered = taken
