"""Labelled trials, cut from a continuous recording."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError
from twin.inputs import limits
from twin.inputs.numbers import number
from twin.recordings.codes import loose_code, tidy_code
from twin.recordings.contents import listed
from twin.recordings.recording import Event, Floats, Recording


@dataclass(frozen=True, eq=False)
class Epochs:
    """`eeg` is (trials, channels, samples) in volts, in order of time. `onsets` are the events' samples."""

    eeg: Floats = field(repr=False)
    labels: NDArray[Any]
    onsets: NDArray[np.int64]
    fs: float
    channels: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def cut_epochs(recording: Recording, labels: Mapping[Any, Any], start_s: float, window_s: float) -> Epochs:
    """Cut `window_s` seconds from `start_s` after each event whose code is a key of `labels`.

    Trials that run off the recording or into a gap are skipped, with a warning. To filter first, pass
    `dataclasses.replace(recording, eeg=filtered)`.
    """
    fs, longest = recording.fs, limits.RUN_SECONDS
    offset = round(number("--start", start_s, -longest, longest) * fs)
    count = max(1, round(number("--window", window_s, high=longest, above=0) * fs))
    kept: list[tuple[int, Any]] = []
    skipped: dict[str, list[int]] = {}
    for onset, label in _labelled(recording, labels):
        if reason := _obstacle(recording, onset, onset + offset, onset + offset + count):
            skipped.setdefault(reason, []).append(onset)
        else:
            kept.append((onset, label))
    warnings = tuple(_skip_warning(reason, onsets, fs) for reason, onsets in skipped.items())
    if not kept:
        raise InputError(
            f"{recording.source}: no trial is left. {' '.join(warnings)} "
            f"The recording is {recording.seconds:g} s long; check --start and --window."
        )
    if len(kept) * len(recording.channels) * count > limits.RECORDING_VALUES:
        raise InputError(
            f"{recording.source}: {len(kept):,} trials of {window_s:g} s are past the limit of "
            f"{limits.RECORDING_VALUES:,} values. Shorten --window."
        )
    onsets = np.array([onset for onset, _ in kept], dtype=np.int64)
    eeg = np.stack([recording.eeg[:, first : first + count] for first in onsets + offset])
    return Epochs(eeg, np.array([label for _, label in kept]), onsets, fs, recording.channels, warnings)


def _labelled(recording: Recording, labels: Mapping[Any, Any]) -> list[tuple[int, Any]]:
    if not labels:
        raise InputError("No event code is mapped. Give --map CODE=HERTZ for each stimulus.")
    # A trigger often reaches a file twice, as an annotation and in a channel; that is one trial.
    found = {
        (event.sample, label): None
        for code, label in labels.items()
        for event in _events_named(recording, tidy_code(code))
    }
    return sorted(found, key=lambda trial: trial[0])


def events_with(recording: Recording, code: Any) -> list[Event]:
    """Those with exactly this code, or else with another spelling of it. There may be none."""
    events, tidy = recording.events, tidy_code(code)
    loose = loose_code(tidy)
    return [event for event in events if event.code == tidy] or [
        event for event in events if loose and loose in (loose_code(event.code), loose_code(event.alias))
    ]


def _events_named(recording: Recording, code: str) -> list[Event]:
    if not recording.events:
        raise InputError(f"{recording.source}: has no events. Give the file that holds them with --events.")
    found = events_with(recording, code)
    if not found:
        known = [f"{name!r:.60} ({count}×)" for name, count in recording.event_counts.items()]
        raise InputError(f"{recording.source}: has no event {code!r:.60}. Its codes: {listed(known, 24)}.")
    return found


def _obstacle(recording: Recording, onset: int, start: int, stop: int) -> str | None:
    if start < 0 or stop > recording.samples:
        return "outside the recording"
    # A jump in time between the event and the window would shift the window.
    first, last = min(onset, start), max(onset + 1, stop)
    hit = (gap.touches(start, stop) if gap.count else gap.touches(first, last) for gap in recording.gaps)
    return "in a gap" if any(hit) else None


def _skip_warning(reason: str, onsets: list[int], fs: float) -> str:
    trials = "1 trial that lies" if len(onsets) == 1 else f"{len(onsets)} trials that lie"
    return (
        f"Skipped {trials} partly or wholly {reason} (at {listed([f'{n / fs:.1f} s' for n in onsets], 4)})."
    )
