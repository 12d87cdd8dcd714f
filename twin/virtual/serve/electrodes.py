"""What the served amplifier samples: the subject, and two channels for checking a host. It keeps no time."""

import numpy as np

from twin.devices.faults import StreamFaults
from twin.devices.front_end import FrontEnd
from twin.errors import InputError
from twin.inputs import limits
from twin.rig import Chunk
from twin.stimuli.base import Floats
from twin.virtual.caps import montage as montage
from twin.virtual.room import Room

PHOTODIODE, PHOTODIODE_V = "Photodiode", 500e-6  # at full light
COUNTER, COUNTER_WRAP = "Counter", 997  # a microvolt a sample; prime, so that no run of whole chunks hides


class Electrodes:
    def __init__(self, room: Room, seed: int, *, photodiode: bool, counter: bool) -> None:
        settings, self._room, self._photodiode, self._counter = room.devices.eeg, room, photodiode, counter
        analogue = room.seat.channels + (PHOTODIODE,) * photodiode
        self.channels = analogue + (COUNTER,) * counter
        if len(self.channels) > limits.CHANNELS:
            raise InputError(f"{len(self.channels)} channels are past the limit of {limits.CHANNELS}.")
        if len(set(self.channels)) < len(self.channels):
            raise InputError(
                f"The subject has a channel {PHOTODIODE} or {COUNTER}. Leave it out of --channels."
            )
        self._front_end = FrontEnd(settings, len(analogue), np.random.default_rng(seed).spawn(1)[0])
        self.fs, self.true_fs, self.rail_v = settings.fs, settings.true_fs, self._front_end.rail_v
        self.faults = StreamFaults(room.faults, self.fs, self.channels, self.rail_v)
        self.taken = 0

    def take(self, count: int, now: float) -> Chunk:
        """Sample on. The light must have been emitted up to the time of the sample after these."""
        numbers, self.taken = self.taken + np.arange(count), self.taken + count
        probes = [self._light_v(numbers)] if self._photodiode else []  # first: the eye forgets the light
        volts = self._front_end.convert(np.vstack([self._room.seat.read(count), *probes]))
        if self._counter:
            volts = np.vstack([volts, 1e-6 * (numbers % COUNTER_WRAP)])
        return self.faults.apply(Chunk(volts, numbers / self.true_fs), now)

    def _light_v(self, numbers: np.ndarray) -> Floats:
        """The mean over each sample's own period, so that an edge can be placed between samples."""
        edges = (np.append(numbers, numbers[-1] + 1) - 0.5) / self.true_fs
        return PHOTODIODE_V * self.true_fs * self._room.light.emission.exposure(edges, lambda _: np.ones(1))
