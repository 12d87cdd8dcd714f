"""Cuts one person's recordings into windows for a comparison: the work of `twin augment`."""

import dataclasses
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from twin.errors import InputError
from twin.inputs.numbers import number
from twin.protocols.augmentation.plan import Plan
from twin.protocols.augmentation.windows import BAND, WINDOW_S, Windows, cut_windows
from twin.protocols.common.trials import occipital
from twin.recordings import Epochs, Recording, cut_epochs


class Material(NamedTuple):
    windows: Windows
    channel: str
    warnings: list[str]


def gather(
    recordings: Sequence[Recording], classes: Mapping[str, float], start_s: float, seconds: float, plan: Plan
) -> Material:
    """`classes` gives each event code its frequency. A trial is `seconds` from `start_s` after its event."""
    each = int(number("--window", seconds, WINDOW_S) / WINDOW_S)
    channel = recordings[0].channels[occipital(recordings[0].channels)]
    trials, hertz, warnings = [], [], []
    for recording in recordings:
        epochs = cut_epochs(_one_channel(recording, channel), classes, start_s, each * WINDOW_S)
        _check_apart(epochs, recording.source)
        live = np.ptp(epochs.eeg[:, 0], axis=1) > 0
        if not live.any():
            raise InputError(f"{recording.source}: {channel!r:.60} is flat. Choose another with --channel.")
        flat = [] if live.all() else [f"Left out {np.sum(~live)} of {live.size} trials, which are flat."]
        warnings += [f"{recording.source}: {text}" for text in (*recording.warnings, *epochs.warnings, *flat)]
        trials += [(1e6 * trial, epochs.fs) for trial in epochs.eeg[live, 0]]
        hertz += epochs.labels[live].tolist()
    plan.check_amount(Counter(hertz), each)
    if len({trial.tobytes() for trial, _ in trials}) < len(trials):
        raise InputError(
            "Two trials hold the same EEG, so it could feed both sides. Give each recording once."
        )
    return Material(cut_windows(trials, hertz), channel, warnings)


def _one_channel(recording: Recording, channel: str) -> Recording:
    if recording.fs <= 2 * BAND[1]:
        raise InputError(
            f"{recording.source}: {recording.fs:g} Hz is too slow for a band up to {BAND[1]:g} Hz."
        )
    if channel not in recording.channels:
        raise InputError(
            f"{recording.source}: has no channel {channel!r:.60}. Name a shared one with --channel."
        )
    return dataclasses.replace(
        recording, eeg=recording.eeg[[recording.channels.index(channel)]], channels=(channel,)
    )


def _check_apart(epochs: Epochs, source: str) -> None:
    """Trials that overlap would put the same EEG on both sides of a split."""
    samples = epochs.eeg.shape[-1]
    if (closest := np.diff(epochs.onsets).min(initial=samples)) < samples - 1:
        raise InputError(
            f"{source}: two events are {closest / epochs.fs:.3g} s apart, so trials of "
            f"{samples / epochs.fs:.3g} s would overlap. Shorten --window; a trial needs {WINDOW_S:g} s."
        )
