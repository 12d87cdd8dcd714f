"""Drains the EEG source into the timeline, and cuts stretches out of it with their problems."""

from collections import deque
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from twin.errors import DeviceError
from twin.inputs import limits
from twin.rig.clocks import Clock
from twin.rig.drift import LATE_S, DriftWatch
from twin.rig.journal import Observer
from twin.rig.quality import LEAD_IN_S, inspect
from twin.rig.sources import EEGSource
from twin.rig.timeline import Timeline
from twin.rig.trial import Damage, Problem

PATIENCE_S = 6.0
"""How long an EEG source may be silent before it counts as lost."""


class Acquisition:
    def __init__(
        self, source: EEGSource, observers: Sequence[Observer], clock: Clock, patience_s: float
    ) -> None:
        self.timeline = Timeline(source.fs, len(source.channels), lambda: _estimates_times(source))
        self._source, self._observers, self._clock = source, observers, clock
        self._heard = self._polled = clock.now()
        self._patience_s, self._drift = patience_s, DriftWatch(source.fs)
        self._last_seen: dict[Problem, Damage] = {}
        self._damage: deque[Damage] = deque()

    @property
    def silence_s(self) -> float:
        """How long the source had sent nothing, when it was last read."""
        return self._polled - self._heard

    def collect(self) -> list[Damage]:
        """Read what has arrived, pass it to the observers, and return the new damage."""
        before, chunk = self.timeline.count, self._source.read()
        now = self._clock.now()  # only now, or a read that was held up would bring samples from the future
        damage = self.timeline.add(chunk, now)
        self._damage.extend(damage)
        if self.timeline.count > before:
            damage += self._timing(before, damage, now)
            self._heard = now
            for observer in self._observers:
                observer.samples(self.timeline.history.cut(before, self.timeline.count - before))
        self._polled = now
        if self.silence_s > self._patience_s:
            raise DeviceError(
                f"{self._source.name} has sent no EEG for over {self._patience_s:g} s. "
                "Check its cable, its battery and its stream."
            )
        return damage

    def forget(self, keep_from: int | None) -> None:
        """Keep what `latest` can reach, and everything from sample `keep_from` on."""
        oldest = self.timeline.count - round(limits.LATEST_SECONDS * self._source.fs)
        self.timeline.history.forget_before(oldest if keep_from is None else min(oldest, keep_from))
        while self._damage and self._damage[0].sample + self._damage[0].length < self.timeline.history.start:
            self._damage.popleft()

    def cut(self, sample: int, count: int) -> tuple[NDArray[np.float64], list[Problem], list[Damage]]:
        """Volts, all their problems, and the damage among those that has not been reported before."""
        history, source = self.timeline.history, self._source
        lead_in = min(round(LEAD_IN_S * source.fs), sample - history.start)
        microvolts = history.cut(sample - lead_in, lead_in + count)
        known = [damage for damage in self._damage if damage.touches(sample, count)]
        gaps = [gap for gap in known if gap.problem.kind == "gap"]
        bridged = [slice(max(0, gap.sample - sample), gap.sample + gap.length - sample) for gap in gaps]
        seen = inspect(microvolts, source.fs, source.channels, source.rail_v, bridged, lead_in)
        seen = [damage._replace(sample=sample + damage.sample) for damage in seen]
        problems = [*(damage.problem for damage in (*known, *seen)), *self._drift.problems]
        return microvolts[:, lead_in:].astype(np.float64) * 1e-6, problems, list(filter(self._is_news, seen))

    def staleness(self, now: float) -> list[Damage]:
        """For whoever takes the newest samples for the present."""
        if not self.timeline.count or (age_s := now - self.timeline.history.newest) <= LATE_S:
            return []
        return [Damage(self.timeline.count - 1, 1, Problem("stale", f"the newest EEG is {age_s:.1f} s old"))]

    def _timing(self, before: int, damage: list[Damage], now: float) -> list[Damage]:
        count, silence_s = self.timeline.count, self.silence_s
        begun = self._drift.note(count, self.timeline.history.newest, now)
        found = [Damage(count - 1, 1, problem) for problem in begun]
        if before and silence_s > LATE_S and not any(one.problem.kind == "gap" for one in damage):
            problem = Problem("late delivery", f"no EEG came for {silence_s:.1f} s, but none was lost")
            self._damage.append(Damage(before, count - before, problem))
            found.append(self._damage[-1])
        return found

    def _is_news(self, damage: Damage) -> bool:
        """Overlapping windows show the same damage again and again."""
        last = self._last_seen.get(damage.problem)
        if (
            last
            and last.sample <= damage.sample
            and damage.sample + damage.length <= last.sample + last.length
        ):
            return False
        self._last_seen = {**dict(list(self._last_seen.items())[-16:]), damage.problem: damage}
        return True


def _estimates_times(source: EEGSource) -> bool:
    timing = getattr(source, "timing", lambda: None)()
    return timing is not None and timing.estimated
