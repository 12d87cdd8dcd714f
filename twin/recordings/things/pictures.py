"""Which picture each row of a THINGS file answers to."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from twin.errors import InputError
from twin.recordings.things.responses import Split, ThingsResponses, check_split, entries
from twin.recordings.things.unpickling import read_pickled_dict, texts

_SUFFIXES = (".jpg", ".jpeg", ".png")


@dataclass(frozen=True)
class ThingsPictures:
    paths: tuple[Path, ...]
    labels: np.ndarray
    """Each picture's index in `categories`."""
    categories: tuple[str, ...]
    """In words: the folder 00001_aircraft_carrier gives "aircraft carrier"."""

    def check_matches(self, responses: ThingsResponses) -> None:
        if len(self.paths) != len(responses.data):
            raise InputError(
                f"{responses.path} has responses to {len(responses.data):,} pictures, but "
                f"{self.paths[0].parent.parent} holds {len(self.paths):,}. Use that data set's own pictures, "
                "all of them: THINGS-EEG2 and THINGS-MEG showed different ones."
            )


def things_pictures(folder: str | Path, split: Split) -> ThingsPictures:
    """The pictures in a folder's training_images or test_images, in the order of the responses.

    That is the order of image_metadata.npy where the folder has it, and otherwise that of the names.
    """
    check_split(split)
    found = {path.name.lower(): path for path in entries(Path(folder))}
    root = found.get(f"{split}_images")
    if root is None:
        raise InputError(f"{folder} holds no {split}_images. Give the folder with that one in it, unpacked.")
    if (root / root.name).is_dir():  # as Windows unpacks an archive
        root = root / root.name
    metadata = found.get("image_metadata.npy")
    paths = _as_listed(root, metadata, split) if metadata else _by_name(root)
    if not paths:
        raise InputError(f"{root} holds no pictures. It needs one subfolder of them for each category.")
    numbers = {name: n for n, name in enumerate(dict.fromkeys(path.parent.name for path in paths))}
    labels = np.array([numbers[path.parent.name] for path in paths])
    return ThingsPictures(tuple(paths), labels, tuple(map(_in_words, numbers)))


def _by_name(root: Path) -> list[Path]:
    files = (path for category in entries(root) if category.is_dir() for path in entries(category))
    return [path for path in files if path.suffix.lower() in _SUFFIXES]


def _as_listed(root: Path, metadata: Path, split: str) -> list[Path]:
    contents, prefix = read_pickled_dict(metadata), split.removesuffix("ing")
    categories, names = (texts(contents, f"{prefix}_img_{key}", metadata) for key in ("concepts", "files"))
    if len(categories) != len(names):
        raise InputError(f"{metadata} lists {len(names)} {split} files with {len(categories)} categories.")
    present = {(path.parent.name, path.name): path for path in _by_name(root)}
    wanted = list(zip(categories, names, strict=True))
    if absent := [entry for entry in wanted if entry not in present]:
        raise InputError(
            f"{root} lacks {len(absent):,} of the pictures in {metadata.name}, such as "
            f"{'/'.join(absent[0])[:200]!r}. Unpack it again."
        )
    return [present[entry] for entry in wanted]


def _in_words(folder_name: str) -> str:
    return re.sub(r"^\d+_", "", folder_name).replace("_", " ")
