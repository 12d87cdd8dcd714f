"""A subject's epochs from THINGS-EEG2 (Gifford et al. 2022) or THINGS-MEG (Hebart et al. 2023)."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np

from twin.errors import InputError, suggest
from twin.recordings.contents import listed
from twin.recordings.things.stored import StoredArray
from twin.recordings.things.unpickling import read_pickled_dict, texts

Split = Literal["training", "test"]

_FILES = {
    "training": ("preprocessed_eeg_training.npy", "preprocessed_meg_training.pkl"),
    "test": ("preprocessed_eeg_test.npy", "preprocessed_meg_zs_test.pkl", "preprocessed_meg_test.pkl"),
}
_KEYS = {"preprocessed_eeg_data": "eeg", "meg_data": "meg"}


@dataclass(frozen=True)
class ThingsResponses:
    data: np.ndarray
    """(pictures, repetitions, channels, samples) in float32, from picture onset. The units are the file's:
    THINGS-EEG2 is whitened already, and THINGS-MEG is not."""
    channels: tuple[str, ...]
    times: np.ndarray
    """Of each sample, in seconds after onset."""
    modality: str
    """"eeg" or "meg"."""
    path: Path

    @property
    def fs(self) -> float:
        return round(float((len(self.times) - 1) / (self.times[-1] - self.times[0])), 3)


def things_subjects(folder: str | Path) -> list[Path]:
    """The folders sub-01, sub-02, ... in a data set's folder, or that folder if it is a subject's."""
    folder = Path(folder)
    candidates = [folder, *entries(folder)]
    found = [path for path in candidates if path.is_dir() and _file_in(path, "training")]
    if not found:
        raise InputError(
            f"{folder} holds no THINGS subject. Give the folder with sub-01, sub-02, ..., "
            f"each of which holds {' or '.join(_FILES['training'])}."
        )
    return found


def read_things(subject: str | Path, split: Split) -> ThingsResponses:
    """The "training" or "test" epochs in a subject's folder. Only the result takes memory."""
    check_split(split)
    path = Path(subject) if Path(subject).is_file() else _file_in(Path(subject), split)
    if path is None:
        raise InputError(f"{subject} holds no {' or '.join(_FILES[split])}. Give one subject's folder.")
    contents = read_pickled_dict(path)
    key, stored = _epochs_in(contents, path)
    *_, channel_count, samples = stored.shape
    channels = tuple(texts(contents, "ch_names", path))
    if len(channels) != channel_count:
        raise InputError(f"{path} has {len(channels)} 'ch_names' for {channel_count} channels.")
    times = _times(contents, samples, path)
    data = _finite(stored, path).reshape(-1, _repetitions(stored.shape, key, split), channel_count, samples)
    return ThingsResponses(data[..., samples - len(times) :], channels, times, _KEYS[key], path)


def check_split(split: str) -> None:
    if split not in _FILES:
        raise InputError(f"THINGS has no split {split!r}. {suggest(str(split), _FILES)}")


def entries(folder: Path) -> list[Path]:
    """What a folder holds, by name, without the hidden files that copying leaves behind."""
    try:
        found = [path for path in folder.iterdir() if not path.name.startswith((".", "__MACOSX"))]
    except OSError as error:
        raise InputError(f"{folder} cannot be read as a folder: {error.strerror}.") from None
    return sorted(found, key=lambda path: path.name)


def _file_in(folder: Path, split: str) -> Path | None:
    by_name = {path.name.lower(): path for path in entries(folder)}
    return next((by_name[name] for name in _FILES[split] if name in by_name), None)


def _epochs_in(contents: dict[str, Any], path: Path) -> tuple[str, StoredArray]:
    key = next((key for key in _KEYS if key in contents), None)
    if key is None:
        held = listed([str(name) for name in contents])
        raise InputError(f"{path} holds neither {' nor '.join(map(repr, _KEYS))}, but: {held}.")
    stored = contents[key]
    is_numbers = isinstance(stored, StoredArray) and stored.dtype.kind in "fi"
    if not is_numbers or len(stored.shape) not in (4, 5) or 0 in stored.shape:
        raise InputError(
            f"{path}: {key!r} must be numbers of shape (pictures, repetitions, channels, samples), or "
            "(categories, pictures, repetitions, channels, samples)."
        )
    return key, stored


def _repetitions(shape: tuple[int, ...], key: str, split: str) -> int:
    # Some copies of THINGS-MEG drop the axis of length one: training pictures were shown once.
    return 1 if (key, split, len(shape)) == ("meg_data", "training", 4) else shape[-3]


def _times(contents: dict[str, Any], samples: int, path: Path) -> np.ndarray:
    """The times from onset on. Files whose baseline was cut off still list its times."""
    value = contents.get("times")
    values = value.items() if isinstance(value, StoredArray) else value
    if isinstance(values, list | tuple) and all(isinstance(time, int | float) for time in values):
        times = np.array(values[-samples:], dtype=float)
        if len(times) == samples and np.all(np.diff(times) > 0) and np.sum(times > -1e-6) > 1:
            return times[times > -1e-6]
    raise InputError(f"{path} needs 'times' in seconds, rising past onset, for its {samples} samples.")


def _finite(stored: StoredArray, path: Path) -> np.ndarray:
    try:
        with np.errstate(over="ignore"):
            data = stored.read(np.float32)
    except MemoryError:
        raise InputError(f"{path} needs {np.prod(stored.shape) * 4e-9:.1f} GB of free memory.") from None
    for number, row in enumerate(data):
        if not np.isfinite(row).all():
            raise InputError(f"{path} has values that are not finite in row {number}. Preprocess it again.")
    return data
