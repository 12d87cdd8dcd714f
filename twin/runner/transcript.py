"""calls.jsonl: what a protocol asked of its rig, and what it was told. With the EEG, that is a replay."""

import dataclasses
import json
import weakref
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

from numpy.typing import ArrayLike

from twin.errors import DeviceError, InputError
from twin.rig import Instruction, Playing, Rating, Response, Rig, Trial
from twin.rig.checkpoints import Arrays, checked_name, checked_values, read_restored, write_checkpoint
from twin.rig.ratings import By
from twin.runner.plain import plain
from twin.stimuli import Stimulus
from twin.stimuli.optics import Optics

FILE, FORMAT = "calls.jsonl", 1
Answer = TypeVar("Answer")


class Relay(Rig):
    """Stands in for a rig. It has no devices, and hands each call that moves the run on to `_call`.

    `words` say what is asked for, and `key` holds whatever else must match for a call to be the same.
    """

    def __init__(self, fs: float, channels: tuple[str, ...], light_rate: float, optics: Optics) -> None:
        self.fs, self.channels, self._light_rate, self._optics = fs, channels, light_rate, optics
        self._numbers: weakref.WeakKeyDictionary[Playing, int] = weakref.WeakKeyDictionary()
        self._started = 0

    @property
    def light_rate(self) -> float:
        return self._light_rate

    @property
    def light_optics(self) -> Optics:
        return self._optics

    def _call(self, name: str, words: str, key: str, *arguments: Any, **keywords: Any) -> Any:
        raise NotImplementedError

    def start(self, stimulus: Stimulus, *, label: str | None = None) -> Playing:
        playing = self._call("start", f"show {stimulus!s:.200}", key_of(stimulus), stimulus, label=label)
        self._numbers[playing] = self._started = self._started + 1
        return playing

    def finish(self, playing: Playing) -> Trial:
        if playing.trial is None:
            playing.trial = self._call("finish", f"finish stimulus {self._numbers.get(playing)}", "", playing)
        return playing.trial

    def peek(self, playing: Playing, seconds: float) -> Trial:
        words = f"read the first {_number(seconds)} s of stimulus {self._numbers.get(playing)}"
        return self._call("peek", words, "", playing, seconds)

    def stop(self) -> None:
        self._call("stop", "turn the light off", "")

    def wait(self, seconds: float) -> None:
        self._call("wait", f"wait {_number(seconds)} s", "", seconds)

    def latest(self, seconds: float) -> Trial:
        return self._call("latest", f"read the latest {_number(seconds)} s", "", seconds)

    def instruct(self, instruction: Instruction) -> None:
        self._call("instruct", f"instruct {str(instruction)!r:.2000}", "", instruction)

    def ask(self, text: str, choices: Sequence[str] = ()) -> Response:
        choices = tuple(str(choice) for choice in choices)
        return self._call("ask", f"ask {str(text)!r:.2000}", " / ".join(choices), text, choices)

    def rate(self, by: By = "key", seconds: float = 2.0) -> Rating:
        return self._call("rate", f"take a rating by {by!s:.60}", _number(seconds), by, seconds)

    def ratings(self) -> list[Rating]:
        return self._call("ratings", "read the ratings", "")

    def next_object(self) -> None:
        self._call("next_object", "change the object", "")

    def next_participant(self) -> None:
        self._call("next_participant", "seat the next participant", "")


class Transcribed(Relay):
    """The rig itself, with every call written down as it returns."""

    def __init__(self, rig: Rig, folder: Path) -> None:
        super().__init__(rig.fs, rig.channels, rig.light_rate, rig.light_optics)
        self._rig, self._path = rig, folder / FILE
        self._file: Any = None
        self._ended = False
        light = {"light_rate": rig.light_rate, "optics": dataclasses.asdict(rig.light_optics)}
        self._write({"format": FORMAT, "fs": rig.fs, "channels": rig.channels, **light})

    def __getattr__(self, name: str) -> Any:
        return getattr(self._rig, name)

    @property
    def now(self) -> float:
        self._write({"call": "now", "time": (now := self._rig.now)})
        return now

    @property
    def warnings(self) -> list[str]:
        self._write({"call": "warnings", "lines": (lines := self._rig.warnings)})
        return lines

    def check(self, *stimuli: Stimulus) -> None:
        """Only a refusal can steer a protocol, so only that is written down."""
        for stimulus in stimuli:
            self._noting_errors({"call": "check", "key": key_of(stimulus)}, self._rig.check, stimulus)

    def mark(self, text: object) -> None:
        self._rig.mark(text)

    def checkpoint(self, name: str, values: Mapping[str, ArrayLike]) -> None:
        write_checkpoint(self._path.parent, checked_name(name), checked_values(values))

    def restored(self, name: str) -> Arrays | None:
        return read_restored(self._path.parent, name)

    def warn(self, text: str) -> None:
        self._rig.warn(text)

    def close(self) -> None:
        self._ended = True
        try:
            self._rig.close()
        finally:
            self._file.close()

    def _call(self, name: str, words: str, key: str, *arguments: Any, **keywords: Any) -> Any:
        line: dict[str, Any] = {"call": name, "words": words, "key": key}
        answer = self._noting_errors(line, getattr(self._rig, name), *arguments, **keywords)
        if isinstance(answer, Trial):
            problems = [(problem.kind, problem.detail) for problem in answer.problems]
            line["trial"] = (answer.sample, answer.eeg.shape[1], answer.onset, problems)
        elif isinstance(answer, Response):
            line["response"] = (answer.text, answer.seconds)
        elif name in ("rate", "ratings"):
            line["ratings"] = plain([answer] if name == "rate" else answer)
        self._write(line | {"time": self._rig.now})
        return answer

    def _noting_errors(
        self, line: dict[str, Any], call: Callable[..., Answer], *arguments: Any, **keywords: Any
    ) -> Answer:
        try:
            return call(*arguments, **keywords)
        except InputError as error:  # a protocol may catch it, and try something else
            self._write(line | {"refusal": str(error)})
            raise

    def _write(self, line: dict[str, Any]) -> None:
        if self._ended:
            return
        try:
            self._file = self._file or self._path.open("xb", buffering=0)
            self._file.write(f"{json.dumps(line, default=plain)}\n".encode())
        except OSError as error:
            raise DeviceError(
                f"The disk failed while writing {self._path}: {error.strerror or error}."
            ) from None


def key_of(stimulus: object) -> str:
    return stimulus.fingerprint() if isinstance(stimulus, Stimulus) else ""


def _number(value: Any) -> str:
    try:
        return f"{float(value):.9g}"
    except (TypeError, ValueError, OverflowError):
        return f"{value!r:.60}"
