"""Cuts one person's recordings into windows for a comparison: the work of `twin augment`."""

import dataclasses
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from twin.decoders.filters import bandpass
from twin.errors import InputError
from twin.inputs.numbers import number
from twin.protocols.augmentation.plan import Plan
from twin.protocols.augmentation.windows import BAND, WINDOW_S, Windows, cut_windows
from twin.protocols.common.trials import occipital
from twin.recordings import Epochs, Recording, cut_epochs
from twin.recordings.epochs import events_with

_ALIKE = 0.999  # the correlation of two windows that are one piece of EEG, saved in two ways
_ROWS_AT_ONCE = 500
_UNLIKE_SIZE = 10


class Material(NamedTuple):
    windows: Windows
    channel: str
    warnings: list[str]


def gather(
    recordings: Sequence[Recording], classes: Mapping[str, float], start_s: float, seconds: float, plan: Plan
) -> Material:
    """`classes` gives each event code its frequency. A trial is `seconds` from `start_s` after its event."""
    each = int(number("--window", seconds, WINDOW_S) / WINDOW_S)
    channel, warnings = _choose_channel(recordings[0].channels)
    trials, hertz, sizes = [], [], {}
    for recording, own in zip(recordings, _classes_of_each(recordings, classes), strict=True):
        epochs = cut_epochs(_one_channel(recording, channel), own, start_s, each * WINDOW_S)
        _check_apart(epochs, recording.source)
        live = np.ptp(epochs.eeg[:, 0], axis=1) > 0
        if not live.any():
            raise InputError(f"{recording.source}: {channel!r:.60} is flat. Choose another with --channel.")
        flat = [] if live.all() else [f"Left out {np.sum(~live)} of {live.size} trials, which are flat."]
        absent = [f"Has no event {code!r:.60}." for code in classes if code not in own]
        noted = (*recording.warnings, *epochs.warnings, *flat, *absent)
        warnings += [f"{recording.source}: {text}" for text in noted]
        sizes[recording.source] = float(np.median(bandpass(epochs.eeg[live, 0], epochs.fs, BAND).std(axis=1)))
        trials += [(1e6 * trial, epochs.fs) for trial in epochs.eeg[live, 0]]
        hertz += epochs.labels[live].tolist()
    plan.check_amount(Counter(hertz), each)
    windows = cut_windows(trials, hertz)
    _check_distinct(windows)
    return Material(windows, channel, warnings + _unlike_sizes(sizes))


def _choose_channel(channels: Sequence[str]) -> tuple[str, list[str]]:
    row = occipital(channels)
    if occipital(channels[::-1]) == len(channels) - 1 - row:  # so it was not taken for being first
        return channels[row], []
    return channels[row], [
        f"No channel is named as one at the back of the head, so the first, {channels[row]!r:.60}, is used. "
        "Choose with --channel."
    ]


def _classes_of_each(recordings: Sequence[Recording], classes: Mapping[str, float]) -> list[dict[str, float]]:
    """A recording may hold only some classes. A code that none holds stays, for `cut_epochs` to refuse."""
    held = [{code for code in classes if events_with(recording, code)} for recording in recordings]
    nowhere = set(classes).difference(*held)
    return [{code: classes[code] for code in classes if not own or code in own | nowhere} for own in held]


def _check_distinct(windows: Windows) -> None:
    firsts = windows.filtered[np.unique(windows.trial, return_index=True)[1]]
    shapes = (firsts / np.linalg.norm(firsts, axis=1, keepdims=True).clip(1e-30)).astype(np.float32)
    for row in range(0, len(shapes), _ROWS_AT_ONCE):
        if np.triu(shapes[row : row + _ROWS_AT_ONCE] @ shapes[row:].T, 1).max() > _ALIKE:
            raise InputError(
                "Two trials hold the same EEG, so it could feed both sides. Give each recording once."
            )


def _unlike_sizes(sizes: Mapping[str, float]) -> list[str]:
    """The classifier reads amplitudes, so it would take a change of unit or gain for a response."""
    small, large = min(sizes, key=sizes.__getitem__), max(sizes, key=sizes.__getitem__)
    if sizes[large] <= _UNLIKE_SIZE * sizes[small]:
        return []
    return [
        f"The EEG of {large} is over {_UNLIKE_SIZE} times as large as that of {small}. Check their units."
    ]


def _one_channel(recording: Recording, channel: str) -> Recording:
    if recording.fs <= 2 * BAND[1]:
        raise InputError(
            f"{recording.source}: {recording.fs:g} Hz is too slow for a band up to {BAND[1]:g} Hz."
        )
    if channel.casefold() not in map(str.casefold, recording.channels):
        raise InputError(
            f"{recording.source}: has no channel {channel!r:.60}. Name a shared one with --channel."
        )
    return dataclasses.replace(
        recording, eeg=recording.eeg[[occipital(recording.channels, channel)]], channels=(channel,)
    )


def _check_apart(epochs: Epochs, source: str) -> None:
    """Trials that overlap would put the same EEG on both sides of a split."""
    samples = epochs.eeg.shape[-1]
    if (closest := np.diff(epochs.onsets).min(initial=samples)) < samples - 1:
        raise InputError(
            f"{source}: two events are {closest / epochs.fs:.3g} s apart, so trials of "
            f"{samples / epochs.fs:.3g} s would overlap. Shorten --window; a trial needs {WINDOW_S:g} s."
        )
