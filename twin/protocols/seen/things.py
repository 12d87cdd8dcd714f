"""What a session gives, from the public THINGS-EEG2 or THINGS-MEG files."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from twin.errors import InputError, suggest
from twin.inputs.cache import cache_folder
from twin.inputs.numbers import whole_number
from twin.inputs.pictures import read_colour
from twin.inputs.progress import steps
from twin.protocols.seen.pictures import PictureSet, Pixels
from twin.protocols.seen.responses import Epochs, Responses, whitened
from twin.recordings.things import ThingsPictures, read_things, things_pictures, things_subjects

_MOST_BYTES_HELD = 500_000_000  # of each of several subjects


def from_things(
    responses: str | Path, pictures: str | Path | None, *, subjects: Sequence[str] = (), size: int = 224
) -> tuple[PictureSet, list[Responses]]:
    """`responses` is one subject's folder, or holds sub-01, sub-02, ..., of which `subjects` picks some.

    `pictures` holds training_images and test_images. With several subjects, training epochs lie in temporary
    files in the cache folder, so memory need hold only one subject.
    """
    if pictures is None:
        raise InputError("pictures: is needed with things. Give the folder that holds training_images.")
    size, folders = whole_number("picture_px", size, 16, 512), _chosen(Path(responses), subjects)
    training, test = things_pictures(pictures, "training"), things_pictures(pictures, "test")
    people: list[Responses] = []
    for folder in steps(folders, "Reading THINGS"):
        people.append(_person(folder, training, test, on_disk=len(folders) > 1))
        if (people[-1].channels, people[-1].test.shape) != (people[0].channels, people[0].test.shape):
            raise InputError(
                f"{folder} has other channels or times than {folders[0]}. Leave one of them out."
            )
    shown, labels = _pixels(test, size), test.labels + len(training.categories)
    names = training.categories + test.categories
    return PictureSet(
        _pixels(training, size), training.labels, shown, labels, shown[:0], labels[:0], names
    ), people


def _chosen(folder: Path, subjects: Sequence[str]) -> list[Path]:
    found = {path.name.casefold(): path for path in things_subjects(folder)}
    for name in subjects:
        if name.casefold() not in found:
            raise InputError(f"things: {folder} has no {name!r:.60}. {suggest(name, found)}")
    return [found[name] for name in dict.fromkeys(map(str.casefold, subjects)) or found]


def _person(folder: Path, training: ThingsPictures, test: ThingsPictures, on_disk: bool) -> Responses:
    read = read_things(folder, "test")
    test.check_matches(read)
    means, layout = read.data.mean(axis=1), (read.channels, read.data.shape[-1])
    del read
    read = read_things(folder, "training")
    training.check_matches(read)
    if (read.channels, read.data.shape[-1]) != layout:
        raise InputError(f"{folder}: the training and test files differ in their channels or times.")
    if read.modality == "eeg":  # published whitened
        person = Responses(read.data, means, read.channels, read.fs)
    else:
        person = whitened(read.data, means, read.channels, read.fs)
    large = read.data.nbytes > _MOST_BYTES_HELD
    return replace(person, training=_on_disk(read.data)) if on_disk and large else person


def _on_disk(epochs: Epochs) -> Epochs:
    try:
        cache_folder().mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=cache_folder()) as file:
            for picture in epochs:
                file.write(picture.tobytes())
            file.flush()
            return np.memmap(file, np.float32, "r", shape=epochs.shape)
    except OSError as error:
        raise InputError(
            f"{cache_folder()} cannot take a subject's {epochs.nbytes / 1e9:.1f} GB ({error.strerror}). "
            "Set TWIN_CACHE to a larger disk, or name fewer things_subjects."
        ) from None


def _pixels(pictures: ThingsPictures, size: int) -> Pixels:
    pixels = np.empty((len(pictures.paths), size, size, 3), np.uint8)
    for row, path in enumerate(steps(pictures.paths, "Reading pictures")):
        pixels[row] = read_colour(path, size)
    return pixels
