"""Reads labelled pictures from a NumPy .npz file, without running any pickle that it holds."""

import zipfile
import zlib
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from twin.errors import InputError
from twin.inputs import limits

_KEYS = {
    "images": ("images", "pictures", "x"),
    "labels": ("labels", "y"),
    "class_names": ("class_names", "names", "classes", "categories"),
}
_LAYOUT = "Save it with numpy.savez(path, images=..., labels=..., class_names=...); the names are optional."


def read_labelled(path: Path) -> tuple[NDArray[np.uint8], NDArray[np.intp], tuple[str, ...]]:
    """The pictures, (n, height, width) with or without 3 colours; their labels from 0; the labels' names."""
    arrays = _arrays(path)
    for key in ("images", "labels"):
        if key not in arrays:
            raise InputError(f"{path}: has no array called {key!r}. {_LAYOUT}")
    images, labels = _images(path, arrays["images"]), arrays["labels"].reshape(-1)
    if labels.size != len(images):
        raise InputError(
            f"{path}: has {len(images)} images and {labels.size} labels. Give one label an image."
        )
    if labels.dtype.kind in "bf" and np.isfinite(labels).all() and (labels % 1 == 0).all():
        labels = labels.astype(np.int64)
    if labels.dtype.kind not in "iuSU":
        raise InputError(f"{path}: labels must be whole numbers or names, not {labels.dtype}.")
    used, indices = np.unique(labels, return_inverse=True)
    if "class_names" in arrays and used.dtype.kind in "iu":
        used = _named(path, used, arrays["class_names"].reshape(-1))
    names = (
        name.decode(errors="replace") if isinstance(name, bytes) else str(name) for name in used.tolist()
    )
    return images, indices.astype(np.intp), tuple(names)


def _arrays(path: Path) -> dict[str, np.ndarray]:
    try:
        with zipfile.ZipFile(path) as archive:
            stored = {info.filename.removesuffix(".npy").casefold(): info for info in archive.infolist()}
            return {
                key: _array(path, archive, info)
                for key, spellings in _KEYS.items()
                if (info := next((stored[name] for name in spellings if name in stored), None))
            }
    except InputError:
        raise
    except (
        OSError,
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        ValueError,
        MemoryError,
        RuntimeError,
    ) as error:
        cause = getattr(error, "strerror", None) or "it is damaged, or no .npz file"
        raise InputError(f"{path}: cannot be read: {cause}. {_LAYOUT}") from None


def _array(path: Path, archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> np.ndarray:
    if info.file_size > limits.PICTURES_BYTES:
        raise InputError(f"{path}: unpacks past the limit of {limits.PICTURES_BYTES / 1e9:g} GB. Split it.")
    with archive.open(info) as file:
        try:
            return np.lib.format.read_array(file, allow_pickle=False)
        except ValueError as error:
            if "pickle" not in str(error):
                raise
    raise InputError(
        f"{path}: {info.filename} holds Python objects, which are not loaded since they can run code. "
        "Save images of one size as uint8, and names with dtype=str."
    )


def _images(path: Path, images: np.ndarray) -> NDArray[np.uint8]:
    if images.ndim == 4 and images.shape[3] not in (1, 3) and images.shape[1] in (1, 3):
        images = np.moveaxis(images, 1, 3)  # as PyTorch keeps them
    if images.ndim == 4 and images.shape[3] == 1:
        images = images[..., 0]
    if images.ndim < 3 or images.shape[3:] not in ((), (3,)) or not images.size:
        raise InputError(f"{path}: images must have the shape (n, height, width, 3), not {images.shape}.")
    if images.dtype == np.uint8 and images.max() > 1:
        return images
    if images.dtype.kind not in "biuf" or not 0 <= images.min() <= images.max() <= 255:
        raise InputError(f"{path}: images must be numbers within 0..1 or 0..255, with no NaN. Scale them.")
    codes: NDArray[np.uint8] = np.rint(images * np.float32(255 if images.max() <= 1.001 else 1)).astype(
        np.uint8
    )
    return codes


def _named(path: Path, labels: np.ndarray, names: np.ndarray) -> np.ndarray:
    if labels[0] < 0 or labels[-1] >= names.size:
        raise InputError(
            f"{path}: labels run from {labels[0]} to {labels[-1]}, but class_names has {names.size} names. "
            "Count the labels from 0."
        )
    named: np.ndarray = names[labels]
    return named
