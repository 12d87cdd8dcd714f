"""The one object that a protocol is given."""

from __future__ import annotations

import dataclasses
import math
import weakref
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack

from numpy.typing import ArrayLike

from twin.errors import DeviceError, InputError
from twin.inputs import limits
from twin.inputs.numbers import number
from twin.rig.acquisition import PATIENCE_S, Acquisition
from twin.rig.checkpoints import Arrays, checked_name, checked_values
from twin.rig.clocks import Clock
from twin.rig.drift import LATE_S
from twin.rig.instructions import Instruction, Question, Response
from twin.rig.journal import Observer
from twin.rig.log import Log
from twin.rig.playing import LightWatch, Playing
from twin.rig.ratings import By, Rater, Rating, Ratings
from twin.rig.sources import EEGSource, LightSource, Participant
from twin.rig.trial import Damage, Problem, Trial
from twin.stimuli import Stimulus
from twin.stimuli.optics import Optics, optics_of

_HUMAN_POLL_S = 0.01
_TIDY_SAMPLES = 256


class Rig:
    """A clock, a light, an amplifier and a participant. Calls block, in real or in virtual time.

    `latency_s` is a known delay from the light to its EEG timestamps, which trials are corrected for.
    Closing the rig closes its sources and observers.
    """

    def __init__(
        self,
        clock: Clock,
        light: LightSource,
        eeg: EEGSource,
        participant: Participant | None = None,
        *,
        observers: Sequence[Observer] = (),
        latency_s: float = 0.0,
        patience_s: float = PATIENCE_S,
        rater: Rater | None = None,
    ) -> None:
        self.fs, self.channels = eeg.fs, eeg.channels
        self._clock, self._light, self._eeg, self._participant = clock, light, eeg, participant
        self._observers, self._latency_s, self._patience_s = tuple(observers), latency_s, patience_s
        self._acquisition = Acquisition(eeg, self._observers, clock, patience_s)
        self._timeline = self._acquisition.timeline
        self._log = Log(self._observers, self._sample_at)
        self._ratings = Ratings(rater, participant, self._log)
        self._closed_at: float | None = None
        self._light_watch = LightWatch(light, self._log, self._sample_at, self.fs)
        self._unfinished: weakref.WeakSet[Playing] = weakref.WeakSet()
        for observer in self._observers:
            observer.opened(self.fs, self.channels)

    @property
    def now(self) -> float:
        """Seconds since the protocol's first call."""
        return self._since_zero(self._clock.now() if self._closed_at is None else self._closed_at)

    @property
    def light_rate(self) -> float:
        """How often the light source updates: a screen's refresh rate, or the rate of an LED's DAC."""
        return self._light.rate

    @property
    def light_optics(self) -> Optics:
        """The size, colour and brightness of the light source, which its flash hazard depends on."""
        return optics_of(self._light)

    @property
    def warnings(self) -> list[str]:
        return self._log.warnings.lines()

    def check(self, *stimuli: Stimulus) -> None:
        """Refuse now, before any light is shown, whatever this rig could not present later."""
        for stimulus in stimuli:
            if not isinstance(stimulus, Stimulus):
                raise InputError(f"A stimulus, such as twin.Flicker, is needed here, not {stimulus!r:.60}.")
            if stimulus.seconds * self.fs * len(self.channels) > limits.TRIAL_VALUES:
                raise InputError(
                    f"A trial of {stimulus.seconds:g} s on {len(self.channels)} channels is past the limit "
                    f"of {limits.TRIAL_VALUES:,} values. Split it into shorter trials."
                )
            self._light.check(stimulus)

    def present(self, stimulus: Stimulus, *, label: str | None = None) -> Trial:
        """Show a stimulus to its end, and return EEG from its onset. `label` names it in the recording."""
        return self.finish(self.start(stimulus, label=label))

    def start(self, stimulus: Stimulus, *, label: str | None = None) -> Playing:
        """Start a stimulus in place of the present one, and return at once."""
        self.check(stimulus)
        self._begin()
        self._check_duration(stimulus.seconds)
        self._cut_short()
        now = self._clock.now()
        playing = Playing(
            stimulus, str(stimulus if label is None else label), self._light.show(stimulus), now
        )
        self._light_watch.add(playing)
        self._unfinished.add(playing)
        self._light_watch.poll()
        return playing

    def finish(self, playing: Playing) -> Trial:
        """Wait for a started stimulus to end, and return its trial: a shorter one if it was stopped early."""
        if playing.trial is None:
            self._begin()
            onset, seconds = self._await_end(playing)
            self._until(lambda: self._timeline.count > self._sample_at(onset), 1 / self.fs)
            sample, count = self._sample_at(onset), round(seconds * self.fs)
            self._until(lambda: self._timeline.count >= sample + count, 1 / self.fs)
            playing.trial = self._cut(onset, sample, count, playing, playing.showing.problems)
            self._unfinished.discard(playing)
        return playing.trial

    def peek(self, playing: Playing, seconds: float) -> Trial:
        """Wait for the first `seconds` of a started stimulus's trial, and leave it playing."""
        seconds = number("seconds", seconds, high=playing.stimulus.seconds + 1 / self.fs, above=0)
        self._begin()
        self._sleep_until(playing.asked_at + seconds)
        onset, count = playing.showing.onset, round(seconds * self.fs)
        if onset is None or playing.cut_short or playing.trial is not None:
            trial = self.finish(playing)
            return dataclasses.replace(trial, eeg=trial.eeg[:, :count])
        self._until(lambda: self._timeline.count >= self._sample_at(onset) + max(1, count), 1 / self.fs)
        return self._cut(onset, self._sample_at(onset), count, None, playing.showing.problems)

    def stop(self) -> None:
        """Turn the light off."""
        self._begin()
        self._cut_short()
        self._light.dark()
        self._light_watch.poll()

    def wait(self, seconds: float) -> None:
        seconds = number("seconds", seconds, 0)
        self._begin()
        self._check_duration(seconds)
        self._sleep_until(self._clock.now() + seconds)

    def latest(self, seconds: float) -> Trial:
        """The most recent EEG that has arrived. At the very start, it waits until there is that much."""
        count = max(1, round(number("seconds", seconds, high=limits.LATEST_SECONDS, above=0) * self.fs))
        self._begin()
        self._until(lambda: self._timeline.count >= count, 1 / self.fs)
        onset = self._timeline.history.times[-count] - self._latency_s
        self._report(stale := self._acquisition.staleness(self._clock.now()))
        return self._cut(float(onset), self._timeline.count - count, count, None, [s.problem for s in stale])

    def mark(self, text: object) -> None:
        """Put a marker into the recording, now."""
        self._begin()
        self._log.tell("marker", self._clock.now(), str(text))

    def checkpoint(self, name: str, values: Mapping[str, ArrayLike]) -> None:
        """Keep arrays in the run folder, in place of any of that name, for `twin run --resume`."""
        checked_name(name)  # a bare rig has no folder, but refuses the same
        checked_values(values)

    def restored(self, name: str) -> Arrays | None:
        """In a resumed run, the last checkpoint of that name from the sittings before. Otherwise None."""
        checked_name(name)
        return None

    def warn(self, text: str) -> None:
        """Add to the warnings of the run."""
        self._log.warnings.add(str(text), 0.0)

    def instruct(self, instruction: Instruction) -> None:
        """Tell the participant what to do from now on. Give them time to do it, with `wait`."""
        if not isinstance(instruction, Instruction):
            kinds = "Focus, LookAt, Arithmetic, Imagine, Remember or RateBrightness"
            raise InputError(f"instruct takes {kinds}, not {instruction!r:.60}.")
        self._begin()
        self._person().instruct(instruction)
        self._log.tell("instruction", self._clock.now(), str(instruction))

    def ask(self, text: str, choices: Sequence[str] = ()) -> Response:
        """Put a question, and wait for the typed answer."""
        self._begin()
        person, asked = self._person(), self._clock.now()
        person.ask(Question(str(text), tuple(str(choice) for choice in choices)))
        while (answer := person.answer()) is None:
            self._sleep_until(self._clock.now() + _HUMAN_POLL_S)
        response = Response(answer[0], answer[1] - asked)
        self._log.tell("response", answer[1], response.text, question=str(text), seconds=response.seconds)
        return response

    def rate(self, by: By = "key", seconds: float = 2.0) -> Rating:
        """Have the last light's brightness rated from 0 to 15. A spoken answer is given `seconds` to come."""
        self._begin()
        self._ratings.begin(by, seconds, self._clock.now())
        while (rating := self._ratings.given(self._clock.now())) is None:
            self._sleep_until(self._clock.now() + _HUMAN_POLL_S)
        return rating

    def ratings(self) -> list[Rating]:
        """Every rating so far. Spoken ones are transcribed now, which can take a while."""
        return self._ratings.settled(self.warn)

    def next_object(self) -> None:
        """Turn the light off, and wait until the next hidden object is in place."""
        self.stop()
        if change := getattr(self._light, "next_object", None):
            change()
        else:
            self.ask("Put the next object in place, and then press Enter.")
        self._log.tell("marker", self._clock.now(), "next object")

    def next_participant(self) -> None:
        """Turn the light off, and wait until the next person is seated."""
        self.stop()
        self._person().call_next()
        self._until(self._person().seated, _HUMAN_POLL_S)
        self._log.tell("participant", self._clock.now(), "next participant")

    def warm_up(self) -> None:
        """Wait for the first EEG, without starting the time. Whoever opens real devices calls this."""
        self._until(lambda: self._timeline.count > 0, 1 / self.fs)

    def close(self) -> None:
        if self._closed_at is not None:
            return
        self._closed_at = self._clock.now()
        with ExitStack() as closing:  # each step runs, last first, even if one before it fails
            for observer in self._observers:
                closing.callback(observer.closed)
            closing.callback(self._ratings.close)
            closing.callback(self._eeg.close)
            closing.callback(self._light.close)
            closing.callback(self._warn_of_silence)

    def __enter__(self) -> Rig:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def _warn_of_silence(self) -> None:
        if (silence_s := self._acquisition.silence_s) > LATE_S:
            self.warn(f"{self._eeg.name} sent no EEG in the last {silence_s:.1f} s of the run.")

    def _begin(self) -> None:
        if self._closed_at is not None:
            raise InputError("This rig is closed. Use it inside its `with` block.")
        self._since_zero(self._clock.now())
        self._collect()

    def _since_zero(self, reading: float) -> float:
        if self._log.zero is None:
            self._log.zero = reading
            self._timeline.expect_from(reading)
        return self._log.time(reading)

    def _check_duration(self, more_s: float) -> None:
        if self.now + more_s > limits.RUN_SECONDS:
            raise InputError(
                f"This would take the run past the limit of {limits.RUN_SECONDS / 3600:g} hours."
            )

    def _person(self) -> Participant:
        if self._participant is None:
            raise InputError("This rig has no way to reach the participant, so it cannot instruct or ask.")
        return self._participant

    def _sample_at(self, reading: float) -> int:
        return self._timeline.sample_at(reading + self._latency_s)

    def _sleep_until(self, when: float) -> None:
        while (now := self._clock.now()) < when:
            self._clock.sleep_until(min(when, now + self._clock.poll_s))
            self._collect()

    def _until(self, done: Callable[[], bool], step_s: float) -> None:
        while not done():
            self._sleep_until(self._clock.now() + step_s)

    def _await_end(self, playing: Playing) -> tuple[float, float]:
        """The onset on the clock, and how long the trial is."""
        showing, planned = playing.showing, playing.stimulus.seconds
        if not playing.cut_short:
            self._sleep_until(playing.asked_at + planned)
        deadline = self._clock.now() + self._patience_s + planned
        while showing.end is None:
            if self._clock.now() > deadline:
                raise DeviceError(f"{self._light.name} did not finish showing {playing.label}.")
            self._sleep_until(self._clock.now() + 1 / self.fs)
        onset = showing.end if showing.onset is None else showing.onset
        return onset, min(planned, max(0.0, showing.end - onset)) if playing.cut_short else planned

    def _cut_short(self) -> None:
        for playing in self._unfinished:
            playing.cut_short |= playing.showing.end is None

    def _collect(self) -> None:
        before = self._timeline.count
        self._report(self._acquisition.collect())
        self._light_watch.poll()
        if self._timeline.count // _TIDY_SAMPLES != before // _TIDY_SAMPLES:
            self._forget()

    def _forget(self) -> None:
        oldest = min((playing.asked_at for playing in self._unfinished), default=math.inf)
        self._acquisition.forget(self._timeline.sample_at(oldest - 1) if oldest < math.inf else None)

    def _cut(
        self, onset: float, sample: int, count: int, playing: Playing | None, extra: Sequence[Problem]
    ) -> Trial:
        volts, problems, news = self._acquisition.cut(sample, count)
        self._report(news)
        problems += extra
        kind, label, shown = ("trial", playing.label, playing.stimulus) if playing else ("latest", "", None)
        self._log.tell(kind, onset, label, sample=sample, count=count, stimulus=shown, problems=problems)
        return Trial(volts, self.fs, self.channels, self._since_zero(onset), tuple(problems), sample)

    def _report(self, found: Sequence[Damage]) -> None:
        for damage in found:
            when = self._timeline.time_of(damage.sample)
            self._log.report(damage, self._clock.now() if when is None else when)
