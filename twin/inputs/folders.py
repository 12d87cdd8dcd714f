"""Reads a user's pictures or videos by category: a folder with one subfolder each, or a labelled .npz."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from twin.errors import InputError
from twin.inputs import limits
from twin.inputs.labelled import read_labelled
from twin.inputs.numbers import whole_number
from twin.inputs.pictures import Fit, Size, checked_shape, fitted, read_colour
from twin.inputs.progress import steps
from twin.inputs.videos import PICTURE_ENDINGS, VIDEO_ENDINGS, read_video

_UNREADABLE_ENDINGS = frozenset({".heic", ".heif", ".cr2", ".cr3", ".nef", ".arw", ".dng", ".jxl"})
_SYSTEM_FOLDERS = frozenset(
    {"__macosx", "__pycache__", "@eadir", "$recycle.bin", "system volume information"}
)
_LAYOUT = "Give a folder with one subfolder of pictures or videos for each category, or a labelled .npz file."


@dataclass(frozen=True, eq=False)
class Categories:
    """One entry for each file. Those of a folder come by category and then by name."""

    pictures: NDArray[np.uint8]
    """(n, height, width, 3) in sRGB, read-only. Of a video, the first frame."""
    labels: NDArray[np.intp]
    """(n,), indices of `names`."""
    names: tuple[str, ...]
    files: tuple[str, ...]
    """Where each came from, within the folder."""
    clips: tuple[NDArray[np.uint8], ...]
    """Each as (frames, height, width, 3) at the `fps` asked for. A still picture is one frame."""
    skipped: tuple[str, ...] = ()
    """Empty subfolders, and files that are no picture or video or lie in no category."""

    def __len__(self) -> int:
        return len(self.labels)


def read_categories(
    folder: Path | str,
    size: Size,
    *,
    fps: float | None = None,
    seconds: float = 10.0,
    per_category: int | None = None,
    fit: Fit = "crop",
) -> Categories:
    """Everything at one `size`, or only the first `per_category` files of each category.

    With `fps`, up to `seconds` of each video and animation are read into `clips`; without, its first frame.
    """
    folder, shape = Path(folder).expanduser(), checked_shape(size, fit)
    if shape is None:
        raise InputError("size must be a number of pixels, since the pictures are stacked.")
    most = None if per_category is None else whole_number("per_category", per_category, 1)
    if folder.suffix.lower() == ".npz" and not folder.is_dir():
        return _from_archive(folder, shape, most, fit)
    found, skipped = _survey(folder)
    chosen = [(label, path) for label, paths in enumerate(found.values()) for path in paths[:most]]
    _check_size(folder, len(chosen) * shape[0] * shape[1] * 3)
    clips, held = [], 0
    for _, path in steps(chosen, f"Reading {folder.name}"):
        clips.append(_read(path, shape, fps, seconds, fit))
        _check_size(folder, held := held + clips[-1].nbytes)
    pictures = _frozen(np.stack([clip[0] for clip in clips]))
    return Categories(
        pictures,
        np.array([label for label, _ in chosen], np.intp),
        tuple(found),
        tuple(path.relative_to(folder).as_posix() for _, path in chosen),
        tuple(clip if len(clip) > 1 else pictures[index, None] for index, clip in enumerate(clips)),
        tuple(path.relative_to(folder).as_posix() for path in skipped),
    )


def picture_files(folder: Path) -> list[Path]:
    """The still pictures in a folder and below it, for a caller that needs no categories."""
    if not folder.is_dir():
        cause = "is not a folder" if folder.exists() else "does not exist"
        raise InputError(f"{folder}: {cause}. Give a folder of pictures.")
    if paths := [path for path in _sorted_out(folder)[0] if path.suffix.lower() in PICTURE_ENDINGS]:
        return paths
    raise InputError(f"{folder}: holds no pictures. Give a folder of PNG or JPEG files.")


def _read(path: Path, shape: tuple[int, int], fps: float | None, seconds: float, fit: Fit) -> np.ndarray:
    if fps is not None:
        return read_video(path, shape, fps=fps, seconds=seconds, fit=fit).frames
    if path.suffix.lower() in VIDEO_ENDINGS:
        return read_video(path, shape, fps=1, seconds=1, fit=fit).frames
    return read_colour(path, shape, fit=fit)[None]


def _from_archive(path: Path, shape: tuple[int, int], most: int | None, fit: Fit) -> Categories:
    images, labels, names = read_labelled(path)
    kept = np.sort(np.concatenate([np.flatnonzero(labels == label)[:most] for label in range(len(names))]))
    _check_size(path, kept.size * shape[0] * shape[1] * 3)
    pictures = np.empty((kept.size, *shape, 3), np.uint8)
    for place, index in enumerate(kept):
        pictures[place] = fitted(Image.fromarray(images[index]).convert("RGB"), shape, fit)
    files = tuple(f"{path.name}[{index}]" for index in kept)
    return Categories(_frozen(pictures), labels[kept], names, files, tuple(pictures[:, None]))


def _frozen(pictures: np.ndarray) -> np.ndarray:
    pictures.flags.writeable = False  # so that a stimulus need not copy them
    return pictures


def _check_size(source: Path, size: int) -> None:
    if size > limits.PICTURES_BYTES:
        raise InputError(
            f"{source}: at this size the pictures are past the limit of {limits.PICTURES_BYTES / 1e9:g} GB. "
            "Use a smaller size, or fewer of them."
        )


def _survey(folder: Path) -> tuple[dict[str, list[Path]], list[Path]]:
    """The files of each category, and what was passed over."""
    if not folder.is_dir():
        raise InputError(f"{folder}: {'is not a folder' if folder.exists() else 'does not exist'}. {_LAYOUT}")
    media, skipped = _sorted_out(folder)
    root = folder
    # An unpacked archive often wraps the categories in one more folder.
    while len(tops := {path.relative_to(root).parts[0] for path in media}) == 1:
        inner = root / tops.pop()
        below = {path.relative_to(inner).parts[0] for path in media if inner not in (path, path.parent)}
        loose = sum(inner in (path, path.parent) for path in media)
        if not below or (loose and (len(below) < 2 or 2 * loose > len(media))):
            break
        root = inner
    found: dict[str, list[Path]] = {}
    for path in media:
        name, *rest = path.relative_to(root).parts
        (found.setdefault(unicodedata.normalize("NFC", name), []) if rest else skipped).append(path)
    if not found:
        cause = "its pictures are in no subfolder" if media else "it holds no pictures or videos"
        raise InputError(f"{folder}: has no categories: {cause}. {_LAYOUT}")
    _refuse_twins(folder, list(found))
    return found, skipped


def _sorted_out(folder: Path) -> tuple[list[Path], list[Path]]:
    media: list[Path] = []
    others: list[Path] = []
    for count, path in enumerate(_leaves(folder, ())):
        if count >= limits.FOLDER_ENTRIES:
            raise InputError(f"{folder}: is past the limit of {limits.FOLDER_ENTRIES:,} files. {_LAYOUT}")
        ending = path.suffix.lower()
        if ending in _UNREADABLE_ENDINGS:
            raise InputError(f"{path}: pictures of this kind cannot be read. Save it as PNG or JPEG.")
        wanted = ending in PICTURE_ENDINGS or ending in VIDEO_ENDINGS
        (media if wanted and (path.is_file() or not path.exists()) else others).append(path)
    return media, others


def _leaves(folder: Path, above: tuple[Path, ...]) -> Iterator[Path]:
    """Every file and empty folder that is not hidden, in the order of a file manager."""
    if (real := folder.resolve()) in above:  # a link back to a folder that is being read
        return
    if len(above) > limits.FOLDER_DEPTH:
        raise InputError(f"{folder}: is past the limit of {limits.FOLDER_DEPTH} folders deep. {_LAYOUT}")
    try:
        names = [path.name for path in folder.iterdir() if not _is_hidden(path.name)]
    except OSError as error:
        raise InputError(f"{folder}: the folder cannot be read: {error.strerror}.") from None
    if above and not names:
        yield folder
    for path in (folder / name for name in sorted(names, key=_natural)):
        yield from _leaves(path, (*above, real)) if path.is_dir() else [path]


def _is_hidden(name: str) -> bool:
    return name.startswith((".", "~$")) or name.casefold() in _SYSTEM_FOLDERS


def _natural(name: str) -> tuple[list[str | int], str]:
    parts = re.split(r"([0-9]+)", unicodedata.normalize("NFC", name).casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)], name


def _refuse_twins(folder: Path, names: list[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(name.strip().casefold(), name)) != name:
            raise InputError(
                f"{folder}: the subfolders {other!r} and {name!r} differ only in letter case or spaces. "
                "Merge them if they are one category, or rename one."
            )
