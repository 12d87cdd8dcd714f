"""Turns timestamped chunks into one unbroken run of samples, and says what it had to mend."""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.rig.history import History
from twin.rig.sources import Chunk
from twin.rig.trial import Damage, Problem

Microvolts = NDArray[np.float32]
Times = NDArray[np.float64]

_FUTURE_S = 0.02, 0.1  # how far ahead of its arrival a stamp must be to prove a jump: a small one, and any
_UNEXPLAINED_S = 0.25  # a stream that is this much later after a jump than before has also lost samples
_FORGETTING = 0.01  # seconds a second, by which the promptest arrival is forgotten
_DOUBT_S = 5.0  # for so long after a gap, a prompter delivery can still show that it was a jump


class _Doubt(NamedTuple):
    """A gap, how far stamps led their arrival before it, and when it came."""

    gap: Damage
    lead_s: float
    arrived: float


class Timeline:
    """Lost samples are bridged by a straight line, so sample numbers always keep pace with time.

    Samples are held as float32 microvolts, as they are recorded: a replay then sees the very same numbers.
    `estimated()` says whether the driver is estimating the times. It then takes back its own false gaps.
    """

    def __init__(self, fs: float, channels: int, estimated: Callable[[], bool] = lambda: False) -> None:
        self.fs, self._estimated = fs, estimated
        self.history = History(channels)
        self._origin: float | None = None
        self._clock_error_s = 0.0
        self._lead_s = -math.inf  # of the newest stamp over its arrival, at best; normally below zero
        self._arrived = -math.inf
        self._doubt: _Doubt | None = None
        self._surplus = 0  # samples to leave out, in return for a bridge over what was no gap

    @property
    def count(self) -> int:
        return self.history.end

    def expect_from(self, time: float) -> None:
        """EEG is needed from `time` on. If the first sample is later than that, the rest were lost."""
        self._origin = time

    def add(self, chunk: Chunk, now: float) -> list[Damage]:
        """Take in a chunk that arrived by `now`."""
        before = self.count
        damage = [Damage(before, 1, problem) for problem in chunk.problems]
        if not chunk.times.size:
            return damage
        with np.errstate(over="ignore"):
            microvolts, stamps = (chunk.samples * 1e6).astype(np.float32), chunk.times
        if not self._surplus and self._is_even(stamps) and np.isfinite(microvolts).all():
            damage += self._join(microvolts, stamps, now)
        else:
            damage += self._add_in_pieces(microvolts, stamps, now)
        if self.count > before:
            faded_s = self._lead_s - _FORGETTING * (now - self._arrived)
            self._lead_s, self._arrived = max(faded_s, self.history.newest - now), now
            damage += self._second_thoughts(now)
        return damage

    def _add_in_pieces(self, microvolts: Microvolts, stamps: Times, now: float) -> list[Damage]:
        damage: list[Damage] = []
        if not (np.isfinite(microvolts).all() and np.isfinite(stamps).all()):
            whole = np.isfinite(microvolts).all(axis=0) & np.isfinite(stamps)  # NaN stands for a lost sample
            microvolts, stamps = microvolts[:, whole], stamps[whole]
        if self._breaks(stamps).size:
            microvolts, stamps, echoes = self._without_echoes(microvolts, stamps)
            damage += echoes
        if surplus := min(self._surplus, stamps.size):
            microvolts, stamps = microvolts[:, surplus:], stamps[surplus:]
            self._surplus -= surplus
        for start, stop in itertools.pairwise([0, *self._breaks(stamps), stamps.size] if stamps.size else []):
            damage += self._join(microvolts[:, start:stop], stamps[start:], now)
        return damage

    def sample_at(self, time: float) -> int:
        """The sample nearest to a time, counting on at the nominal rate past the last one."""
        times = self.history.times
        if not times.size:
            return 0 if self._origin is None else max(0, round((time - self._origin) * self.fs))
        near = min(int(times.searchsorted(time)), times.size - 1)
        return max(
            self.history.start, self.history.start + near + round((time - float(times[near])) * self.fs)
        )

    def time_of(self, sample: int) -> float | None:
        """None unless the sample is held."""
        held = self.history.start <= sample < self.count
        return float(self.history.times[sample - self.history.start]) if held else None

    def _is_even(self, stamps: Times) -> bool:
        """And finite, since NaN fails the comparison."""
        if stamps.size == 1:
            return math.isfinite(stamps[0])
        return np.abs(stamps[1:] - stamps[:-1] - 1 / self.fs).max() < 0.49 / self.fs

    def _breaks(self, stamps: Times) -> NDArray[np.intp]:
        return np.flatnonzero(np.abs((stamps[1:] - stamps[:-1]) * self.fs - 1) > 0.5) + 1

    def _without_echoes(
        self, microvolts: Microvolts, stamps: Times
    ) -> tuple[Microvolts, Times, list[Damage]]:
        """Samples that come twice in a row are dropped together, as one problem."""
        same = (np.abs(np.diff(stamps)) * self.fs < 0.5) & (np.diff(microvolts) == 0).all(axis=0)
        if not same.any():
            return microvolts, stamps, []
        echoes, kept = np.flatnonzero(same), np.append(True, ~same)
        span = int(echoes[-1] - echoes[0]) + 2 - echoes.size
        damage = Damage(self.count + int(echoes[0]), span, _duplicates(echoes.size))
        return microvolts[:, kept], stamps[kept], [damage]

    def _join(self, microvolts: Microvolts, stamps: Times, now: float) -> list[Damage]:
        """Append one even run of samples. `stamps` goes on to the end of the chunk."""
        times, damage = stamps[: microvolts.shape[1]] - self._clock_error_s, []
        off_s = float(times[0]) - self._next_time(float(times[0]))
        off = round(off_s * self.fs)
        if off < 0 and self._repeats(microvolts, -off):
            repeated = min(-off, times.size)
            damage.append(Damage(self.count - 1, 1, _duplicates(repeated)))
            microvolts, times = microvolts[:, repeated:], times[repeated:]
        elif off < 0 or (off > 0 and self._is_in_the_future(stamps, off_s, now)):
            lost = self._lost_in_jump(times[-1] - off_s, now) if times.size == stamps.size else 0
            jump_s = off_s - lost / self.fs
            self._clock_error_s += jump_s
            times = times - jump_s
            damage += [self._bridge(microvolts[:, 0], times[0], lost)] if lost else []
            problem = Problem("clock jump", f"the EEG timestamps jumped by {jump_s:+.3f} s and were put back")
            damage.append(Damage(self.count, 1, problem))
        elif off > 0:
            damage.append(self._bridge(microvolts[:, 0], times[0], off))
            if off_s > _FUTURE_S[0] and not self._estimated():
                self._doubt = _Doubt(damage[-1], self._lead_s, now)
        self.history.append(microvolts, times)
        return damage

    def _second_thoughts(self, now: float) -> list[Damage]:
        """A jump that is delivered late looks like a gap, until the stream catches up."""
        if self._doubt is None or now - self._doubt.arrived > _DOUBT_S:
            return []
        gap, lead_s, _ = self._doubt
        jump_s, ahead_s = gap.length / self.fs, self.history.newest - now - max(lead_s, 0)
        if not max(jump_s / 2, _FUTURE_S[0]) < ahead_s < jump_s + _FUTURE_S[0]:
            return []
        self._doubt, self._lead_s = None, lead_s
        self._clock_error_s += jump_s
        self._surplus += gap.length
        detail = f"the last gap was a jump of {jump_s:+.3f} s; that much EEG was left out to realign it"
        return [Damage(gap.sample, self.count + 1 - gap.sample, Problem("clock jump", detail))]

    def _next_time(self, first: float) -> float:
        if self.count:
            return self.history.newest + 1 / self.fs
        return first if self._origin is None else min(first, self._origin)  # a backlog is no fault

    def _repeats(self, microvolts: Microvolts, back: int) -> bool:
        if back > self.history.times.size:
            return False
        earlier = self.history.cut(self.count - back, min(back, microvolts.shape[1]))
        telling = back == 1 or np.ptp(self.history.cut(self.count - back, back), axis=1).any()  # not all flat
        return bool(telling) and np.array_equal(earlier, microvolts[:, : earlier.shape[1]])

    def _is_in_the_future(self, stamps: Times, off_s: float, now: float) -> bool:
        """After a gap the stamps are still true, so they cannot be later than their arrival."""
        samples = np.unique(np.round((stamps - stamps[0]) * self.fs)).size
        newest = stamps[0] - self._clock_error_s + (samples - 1) / self.fs
        return newest - now > max(self._lead_s, 0) + np.clip(off_s / 2, *_FUTURE_S)

    def _lost_in_jump(self, newest: float, now: float) -> int:
        """As when an amplifier restarts. Only the time of arrival tells how long it was away."""
        behind_s = self._lead_s - (newest - now)
        return round(behind_s * self.fs) if _UNEXPLAINED_S < behind_s <= now - self._arrived else 0

    def _bridge(self, next_sample: Microvolts, next_time: float, lost: int) -> Damage:
        start = self.count
        last_sample = self.history.cut(start - 1, 1)[:, 0] if start else next_sample
        last_time = self.history.newest if start else next_time - (lost + 1) / self.fs
        self.history.append(
            np.linspace(last_sample, next_sample, lost + 2, axis=1)[:, 1:-1],
            np.linspace(last_time, next_time, lost + 2)[1:-1],
        )
        detail = f"{_samples(lost)} ({lost / self.fs:.3f} s) went missing; a straight line bridges the gap"
        return Damage(start, lost, Problem("gap", detail))


def _duplicates(count: int) -> Problem:
    return Problem("duplicate samples", f"{_samples(count)} came twice; the copies were dropped")


def _samples(count: int) -> str:
    return "1 sample" if count == 1 else f"{count} samples"
