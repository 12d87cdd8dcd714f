"""Faces against houses in real EEG (Barachant's muse-lsl recordings): ATM-S beside shrinkage LDA."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.decoders import bandpass
from twin.errors import InputError
from twin.learn.eeg_encoders import train_encoder
from twin.learn.eeg_encoders.examples import Array, pooled
from twin.protocols.seen.responses import whitened
from twin.recordings import cut_epochs, read_recording
from twin.stimuli.base import Floats

BAND_HZ, BASELINE_S, EPOCH_S, LARGEST_UV = (1.0, 30.0), 0.1, 0.8, 75.0
CHANNELS = ("TP9", "AF7", "AF8", "TP10")
_CODES = {"1": 0, "2": 1}  # house, face


class Trials(NamedTuple):
    epochs: Array
    is_face: NDArray[np.intp]


def read_trials(folder: Path) -> list[Trials]:
    """Of each recording."""
    files = sorted(folder.glob("*.csv*"))
    if len(files) < 3:
        raise InputError(
            f"{folder}: needs at least 3 muse-lsl recordings of faces and houses, not {len(files)}."
        )
    return [_trials(file) for file in files]


def _trials(file: Path) -> Trials:
    recording = read_recording(file)
    recording = replace(recording, eeg=bandpass(recording.eeg, recording.fs, BAND_HZ))
    cut, before = (
        cut_epochs(recording, _CODES, -BASELINE_S, BASELINE_S + EPOCH_S),
        round(BASELINE_S * recording.fs),
    )
    microvolts = 1e6 * cut.eeg[:, [row for row, name in enumerate(recording.channels) if name in CHANNELS]]
    epochs = microvolts[..., before:] - microvolts[..., :before].mean(axis=2, keepdims=True)
    kept = np.ptp(epochs, axis=2).max(axis=1) < LARGEST_UV
    return Trials(epochs[kept].astype(np.float32), np.asarray(cut.labels, np.intp)[kept])


def held_out_auc(recordings: Sequence[Trials], steps: int | None = None) -> dict[str, list[float]]:
    """By decoder, for each recording when it is left out. The one after it chooses ATM's checkpoint."""
    from sklearn.metrics import roc_auc_score

    found: dict[str, list[float]] = {}
    for place, test in enumerate(recordings):
        others = [*recordings[place + 1 :], *recordings[:place]]
        epochs, is_face = (np.concatenate(part) for part in zip(*others, strict=True))
        person = whitened(epochs[:, None], test.epochs.copy(), CHANNELS, fs=1.0)
        validation = np.arange(len(epochs)) < len(others[0].epochs)
        encoder = train_encoder([person.training], _targets(is_face), validation, steps=steps)
        house, face = encoder.similarity(encoder(person.test), _targets(np.arange(2)).astype(np.float32)).T
        scores = {"ATM-S": face - house, "shrinkage LDA": _lda(person.training[:, 0], is_face, person.test)}
        for name, score in scores.items():
            found.setdefault(name, []).append(float(roc_auc_score(test.is_face, score)))
    return found


def _targets(is_face: NDArray[np.intp]) -> Floats:
    """The pictures are not in the data set, so a fixed random vector stands for each class."""
    return np.random.default_rng(0).normal(size=(2, 16))[is_face]


def _lda(training: Array, is_face: NDArray[np.intp], test: Array) -> Floats:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    taught, tested = (pooled(epochs, 5).reshape(len(epochs), -1) for epochs in (training, test))
    return LinearDiscriminantAnalysis("lsqr", "auto").fit(taught, is_face).decision_function(tested)
