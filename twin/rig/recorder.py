"""Writes a run to disk as it happens, so that a killed run still opens."""

import json
import wave
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from twin.errors import DeviceError
from twin.rig.journal import Event, Observer
from twin.rig.magnetic import TESLA_PER_VOLT, is_magnetic

_MARKER_TYPES = {
    "stimulus": "Stimulus",
    "marker": "Comment",
    "instruction": "Comment",
    "participant": "Comment",
    "response": "Response",
    "problem": "Bad Interval",
}


class Recorder(Observer):
    """eeg.vhdr, eeg.eeg and eeg.vmrk (BrainVision, float32 microvolts), and every event in events.jsonl."""

    def __init__(self, folder: Path) -> None:
        self._folder = Path(folder)
        self._files: dict[str, BinaryIO] = {}
        self._markers = 0

    def opened(self, fs: float, channels: tuple[str, ...]) -> None:
        self._append("eeg.eeg", b"")
        self._append("events.jsonl", b"")
        self._append("eeg.vmrk", _lines(*_opening("Marker File,"), "", "[Marker Infos]"))
        self._append("eeg.vhdr", _header(fs, channels))
        self._mark("New Segment", "", 0, 1)

    def samples(self, microvolts: NDArray[np.float32]) -> None:
        self._append("eeg.eeg", microvolts.T.astype("<f4").tobytes())

    def event(self, event: Event) -> None:
        fields = {name: getattr(event, name) for name in ("kind", "time", "sample", "count", "text")}
        self._append("events.jsonl", _lines(json.dumps({**fields, "details": dict(event.details)})))
        if event.kind in _MARKER_TYPES:
            # MNE drops every epoch that meets a bad interval.
            kind = "Comment" if event.details.get("harmless") else _MARKER_TYPES[event.kind]
            self._mark(kind, event.text, event.sample, max(1, event.count))

    def sound(self, name: str, sound: NDArray[np.float32], fs: float) -> None:
        path = self._folder / "voice" / f"{name}.wav"
        with self._disk():
            path.parent.mkdir(exist_ok=True)
            with path.open("xb") as file, wave.open(file, "wb") as wav:
                wav.setparams((1, 2, round(fs), sound.size, "NONE", ""))
                wav.writeframes(np.rint(np.clip(sound, -1, 1) * 32767).astype(np.int16).tobytes())

    def closed(self) -> None:
        with self._disk():
            while self._files:
                self._files.popitem()[1].close()

    def _mark(self, kind: str, text: str, sample: int, count: int) -> None:
        self._markers += 1
        self._append("eeg.vmrk", _lines(f"Mk{self._markers}={kind},{_field(text)},{sample + 1},{count},0"))

    def _append(self, name: str, data: bytes) -> None:
        with self._disk():
            if name not in self._files:
                self._files[name] = (self._folder / name).open("xb")
            self._files[name].write(data)
            self._files[name].flush()

    @contextmanager
    def _disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise DeviceError(
                f"The disk failed while recording to {self._folder}: {error.strerror or error}."
            ) from None


def _opening(kind: str) -> list[str]:
    title = f"Brain Vision Data Exchange {kind} Version 1.0"
    return [title, "", "[Common Infos]", "Codepage=UTF-8", "DataFile=eeg.eeg"]


def _header(fs: float, channels: tuple[str, ...]) -> bytes:
    return _lines(
        *_opening("Header File"),
        "MarkerFile=eeg.vmrk",
        "DataFormat=BINARY",
        "DataOrientation=MULTIPLEXED",
        f"NumberOfChannels={len(channels)}",
        f"SamplingInterval={1e6 / fs!r}",
        "",
        "[Binary Infos]",
        "BinaryFormat=IEEE_FLOAT_32",
        "",
        "[Channel Infos]",
        *(f"Ch{number}={_field(name)},,{_unit(name)}" for number, name in enumerate(channels, 1)),
    )


def _unit(channel: str) -> str:
    """What a stored 1 stands for."""
    return f"{1e-6 * TESLA_PER_VOLT:g},T" if is_magnetic(channel) else "1,µV"


def _field(text: str) -> str:
    # The format spells a comma as \1, and has no way to hold a line break.
    return " ".join(text.split()).replace(",", r"\1")


def _lines(*lines: str) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode(errors="replace")
