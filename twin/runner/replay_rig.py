"""A rig that answers from a run folder: the recorded EEG, times and responses, call by call."""

import json
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field, NonNegativeInt

from twin.errors import InputError
from twin.inputs import limits
from twin.inputs.text import read_text
from twin.rig import Playing, Problem, Rating, Response, Showing, Trial
from twin.rig.checkpoints import Arrays, read_restored
from twin.rig.warnings import Warnings
from twin.runner.transcript import FILE, FORMAT, Relay, key_of
from twin.stimuli import Stimulus
from twin.stimuli.optics import Optics

_READINGS = ("now", "warnings", "check")  # an edited protocol may make more of these, or fewer


class LeftThePath(BaseException):
    """The recording has no answer to this call. A protocol's `except Exception` must not hide that."""


class _Layout(BaseModel):
    fs: float = Field(gt=0)
    channels: tuple[str, ...] = Field(min_length=1)
    light_rate: float = Field(gt=0)
    optics: Optics


class _Line(BaseModel):
    call: str
    words: str = ""
    key: str = ""
    time: float | None = None
    trial: tuple[NonNegativeInt, NonNegativeInt, float, list[tuple[str, str]]] | None = None
    response: tuple[str, float] | None = None
    ratings: list[Rating] | None = None
    lines: list[str] = []
    refusal: str | None = None


class ReplayRig(Relay):
    """`departure` says where the protocol left the recorded path, once it has."""

    def __init__(self, folder: Path) -> None:
        layout, lines = _read_calls(folder / FILE)
        super().__init__(layout.fs, layout.channels, layout.light_rate, layout.optics)
        self._folder = folder
        self.departure: dict[str, Any] | None = None
        needed = max((line.trial[0] + line.trial[1] for line in lines if line.trial), default=0)
        self._microvolts = _map_eeg(folder / "eeg.eeg", len(layout.channels), needed)
        self._refused = {line.key: line.refusal for line in lines if line.call == "check"}
        self._steps: list[_Line] = []
        self._readings: dict[tuple[int, str], list[_Line]] = {}
        for line in lines:
            if line.call in _READINGS:
                self._readings.setdefault((len(self._steps), line.call), []).append(line)
            else:
                self._steps.append(line)
        self._taken, self._time, self._own_warnings = 0, 0.0, Warnings()

    @property
    def now(self) -> float:
        if waiting := self._readings.get((self._taken, "now")):
            self._time = waiting.pop(0).time or 0.0
        return self._time

    @property
    def warnings(self) -> list[str]:
        waiting = self._readings.get((self._taken, "warnings"))
        return waiting.pop(0).lines if waiting else self._own_warnings.lines()

    def check(self, *stimuli: Stimulus) -> None:
        for stimulus in stimuli:
            if self._refused and (refusal := self._refused.get(key_of(stimulus))):
                raise InputError(refusal)

    def mark(self, text: object) -> None:
        """The recording has its markers already."""

    def restored(self, name: str) -> Arrays | None:
        return read_restored(self._folder, name)

    def warn(self, text: str) -> None:
        self._own_warnings.add(str(text), 0.0)

    def close(self) -> None:
        """There is no device to let go of."""

    def note_the_end(self) -> None:
        """The protocol has returned. If the recording goes on, that is a departure too."""
        if self._taken < len(self._steps):
            self._depart("ends", f"the recorded run went on to {self._steps[self._taken].words}")

    def _call(self, name: str, words: str, key: str, *arguments: Any, **keywords: Any) -> Any:
        line = self._next(name, words, key)
        if line.refusal is not None:
            raise InputError(line.refusal)
        asked_at, self._time = self._time, line.time or 0.0
        if name == "start":
            label = keywords["label"]
            return Playing(arguments[0], str(arguments[0] if label is None else label), Showing(), asked_at)
        if line.trial is not None:
            return self._trial(*line.trial)
        if line.ratings is not None:
            return line.ratings[0] if name == "rate" and line.ratings else line.ratings
        return line.response and Response(*line.response)

    def _next(self, name: str, words: str, key: str) -> _Line:
        line = self._steps[self._taken] if self._taken < len(self._steps) else None
        if line is None:
            self._depart(f"asks to {words}", "the recording ends there")
        elif (line.call, line.words, line.key) == (name, words, key):
            self._taken += 1
            return line
        elif line.words == words:
            self._depart(f"asks to {words}", "the recorded one differs from it in some detail")
        else:
            self._depart(f"asks to {words}", f"the recorded run went on to {line.words}")
        raise LeftThePath

    def _depart(self, asked: str, recorded: str) -> None:
        place = f"{self._time:.2f} s, call {self._taken + 1} ({len(self._steps)} were recorded)"
        message = f"The replay leaves the recorded path at {place}: the protocol {asked}, but {recorded}."
        self.departure = self.departure or {"time": self._time, "call": self._taken + 1, "message": message}

    def _trial(self, sample: int, count: int, onset: float, problems: list[tuple[str, str]]) -> Trial:
        # Laid out in memory as the rig's own trials are, so that sums come out the same to the last bit.
        volts = np.array(self._microvolts[sample : sample + count].T, np.float64, order="C") * 1e-6
        return Trial(volts, self.fs, self.channels, onset, tuple(Problem(*one) for one in problems), sample)


def _read_calls(path: Path) -> tuple[_Layout, list[_Line]]:
    *texts, last = read_text(path, limits.TABLE_BYTES).split("\n")
    number, lines = 1, []
    try:
        head = json.loads(texts[0])
        if head["format"] != FORMAT:
            raise InputError(f"{path}: has format {head['format']!r:.20}, and this version reads {FORMAT}.")
        layout = _Layout.model_validate(head)
        for text in texts[1:]:
            number += 1
            lines += [_Line.model_validate(json.loads(text))] if text.strip() else []
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{path}: line {number} is damaged. Copy the run folder again.") from None
    try:
        return layout, [*lines, _Line.model_validate_json(last)]
    except ValueError:  # nothing, or the half line that a killed run may leave
        return layout, lines


def _map_eeg(path: Path, channels: int, needed: int) -> NDArray[np.float32]:
    """(samples, channels), read from the disk only where a trial asks."""
    try:
        shape = (path.stat().st_size // (4 * channels), channels)
        if shape[0] < needed:
            raise InputError(
                f"{path}: holds {shape[0]} samples, but the run had at least {needed}. Copy it again."
            )
        return np.memmap(path, "<f4", "r", shape=shape) if shape[0] else np.empty(shape, np.float32)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror or error}.") from None
