"""The one causal filter that all EEG passes through, in training and in the loop."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError
from twin.inputs import limits
from twin.rig import Rig, Trial
from twin.rig.quality import PROBES

BAND_HZ = (1.0, 35.0)
_LOWEST_RATE = 125.0  # what is kept of a faster amplifier
_OVERLAP_S = 0.1

Signal = NDArray[np.float32]


class Heard(NamedTuple):
    """Filtered EEG in microvolts, (channels, samples), and which of its samples were damaged."""

    signal: Signal
    damaged: NDArray[np.bool_]

    @classmethod
    def joined(cls, pieces: Sequence["Heard"]) -> "Heard":
        return cls(np.hstack([p.signal for p in pieces]), np.hstack([p.damaged for p in pieces]))

    def last(self, count: int) -> "Heard":
        return Heard(self.signal[:, -count:], self.damaged[-count:])


def electrodes(rig: Rig) -> tuple[str, ...]:
    """Without a photodiode, from which the clip could be read with no brain."""
    if not (names := tuple(name for name in rig.channels if name.casefold() not in PROBES)):
        raise InputError("The rig has no EEG channel, only probes. Add electrodes to it.")
    return names


def stride(fs: float) -> int:
    return max(1, int(fs / _LOWEST_RATE + 0.01))


class BandPass:
    """Takes trials that follow on or overlap. What comes out does not depend on where they were cut."""

    def __init__(self, fs: float, rows: Sequence[int]) -> None:
        from scipy.signal import butter

        self._sections = butter(4, BAND_HZ, "bandpass", fs=fs, output="sos")
        self._rows, self._stride = list(rows), stride(fs)
        self._state = np.zeros((len(self._sections), len(rows), 2))
        self._offset: NDArray[np.float64] | None = None
        self.next_sample = 0
        self.count = 0
        """Of the samples that have come out."""

    def __call__(self, trial: Trial) -> Heard:
        from scipy.signal import sosfilt

        missed = self._offset is not None and trial.sample > self.next_sample
        first = max(trial.sample, self.next_sample)
        fresh = 1e6 * trial.eeg[self._rows, first - trial.sample :]
        if not fresh.size:
            return Heard(fresh.astype(np.float32), np.zeros(0, bool))
        if self._offset is None or missed:  # an electrode's steady potential would ring for seconds
            self._offset, self._state = fresh[:, :1], np.zeros_like(self._state)
        filtered, self._state = sosfilt(self._sections, fresh - self._offset, zi=self._state)
        kept = filtered[:, -first % self._stride :: self._stride].astype(np.float32)
        self.next_sample, self.count = first + fresh.shape[1], self.count + kept.shape[1]
        return Heard(kept, np.full(kept.shape[1], trial.damaged or missed))


class Listener:
    """Follows a rig's EEG from now on."""

    def __init__(self, rig: Rig, channels: Sequence[str]) -> None:
        self._rig, self._filter = rig, BandPass(rig.fs, [rig.channels.index(name) for name in channels])
        self.fs = rig.fs / stride(rig.fs)
        self._filter(rig.latest(_OVERLAP_S))
        self._filter.count, self._read_at = 0, rig.now

    def catch_up(self) -> Heard:
        """All that has arrived since the last call."""
        now = self._rig.now
        trial = self._latest(now - self._read_at)
        if trial.sample > self._filter.next_sample:  # a burst had been held back
            trial = self._latest(trial.seconds + (trial.sample - self._filter.next_sample) / trial.fs + 0.5)
        self._read_at = now
        return self._filter(trial)

    def place(self, sample: int) -> int:
        """Where a sample of the run lies in all that was heard."""
        return self._filter.count - (self._filter.next_sample - sample) // stride(self._rig.fs)

    def _latest(self, seconds: float) -> Trial:
        return self._rig.latest(min(round(seconds + _OVERLAP_S, 3), limits.LATEST_SECONDS))
