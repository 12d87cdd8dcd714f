"""What a pretrained vision model makes of pictures. Once they are in the cache, torch is not imported."""

import contextlib
import functools
import hashlib
import sqlite3
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from twin.errors import InputError
from twin.inputs.cache import cache_folder
from twin.inputs.choices import check_choice
from twin.inputs.numbers import whole_number
from twin.inputs.progress import steps
from twin.learn import hub

if TYPE_CHECKING:
    from twin.learn.vision_model import VisionModel

DINO = "facebook/dinov2-small"
CLIP = "laion/CLIP-ViT-H-14-laion2B-s32B-b79K"
_BATCH = 32
_RECIPE = 1  # raise it with any change to how pictures are prepared or features pooled

Features = NDArray[np.float32]
Layer = Literal["output", "middle"]
"""A model's own embedding, or its middle layer, which still tells what is where."""


def embed(
    pictures: ArrayLike,
    model: str | Path = DINO,
    *,
    size: int | None = None,
    unit: bool = True,
    layer: Layer = "output",
) -> Features:
    """(n, d) for sRGB pictures, (n, h, w) or (n, h, w, 3), uint8 or 0..1. Rows have length 1 if `unit`.

    `model` is any transformers vision model, by hub name or folder. Pictures are resized to `size` pixels
    square, by default the model's own. The cost grows with its square: 56 to 112 suits small pictures.
    """
    pixels = _checked(pictures)
    size = None if size is None else whole_number("size", size, 16, 2048)
    check_choice("layer", layer, Layer)

    def compute(rows: list[int]) -> Features:
        network = _loaded(model)
        return (network.middle_of if layer == "middle" else network.of_pictures)(pixels[rows], size)

    settings = (size, pixels.shape[1:]) if layer == "output" else (size, pixels.shape[1:], layer)
    features = _cached(_keys(model, settings, (picture.tobytes() for picture in pixels)), compute, "pictures")
    return unit_length(features) if unit else features


def embed_text(texts: Sequence[str], model: str | Path) -> Features | None:
    """(n, d) of length 1, in the space of `embed`; None if the model has no text encoder, as DINOv2."""
    keys = _keys(model, "text", (text.encode() for text in texts))
    features = _cached(keys, lambda rows: _loaded(model).of_texts([texts[row] for row in rows]), "texts")
    return unit_length(features) if features.size else None


def unit_length(rows: NDArray[Any]) -> Features:
    return (rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), 1e-12)).astype(np.float32)


def _checked(pictures: ArrayLike) -> NDArray[np.uint8]:
    pixels = np.asarray(pictures)
    if pixels.ndim == 3:
        pixels = np.broadcast_to(pixels[..., None], (*pixels.shape, 3))
    if pixels.ndim != 4 or pixels.shape[3] != 3 or not pixels.size or pixels.dtype.kind not in "biuf":
        raise InputError(f"pictures must be numbers, (n, h, w) or (n, h, w, 3), not {np.shape(pictures)}.")
    if pixels.dtype == np.uint8:
        return pixels
    if not (pixels.min() >= -1e-3 and pixels.max() <= 1 + 1e-3):
        raise InputError("pictures must be uint8, or lie within 0..1. Clip or scale them.")
    return np.rint(pixels * 255.0).astype(np.uint8)


def _loaded(model: str | Path) -> "VisionModel":
    return _load(str(model), hub.identity(model))


@functools.lru_cache(maxsize=2)
def _load(model: str, _identity: str) -> "VisionModel":
    from twin.learn.vision_model import VisionModel

    return VisionModel(model)


def _keys(model: str | Path, settings: object, contents: Iterator[bytes]) -> list[bytes]:
    start = repr((_RECIPE, hub.identity(model), settings)).encode()
    return [hashlib.sha256(start + content).digest() for content in contents]


def _cached(keys: list[bytes], compute: Callable[[list[int]], Features], what: str) -> Features:
    found: dict[bytes, bytes] = {}
    with contextlib.suppress(OSError, sqlite3.Error), _database() as database:
        for key in keys:
            found.update(database.execute("SELECT key, value FROM features WHERE key = ?", (key,)))
    absent = list({key: row for row, key in enumerate(keys) if key not in found}.values())
    for start in steps(range(0, len(absent), _BATCH), f"Embedding {what}"):
        rows = absent[start : start + _BATCH]
        fresh = {keys[row]: values.tobytes() for row, values in zip(rows, compute(rows), strict=True)}
        found |= fresh
        with contextlib.suppress(OSError, sqlite3.Error), _database() as database:
            database.executemany("INSERT OR REPLACE INTO features VALUES (?, ?)", fresh.items())
    return np.array([np.frombuffer(found[key], np.float32) for key in keys])


@contextlib.contextmanager
def _database() -> Iterator[sqlite3.Connection]:
    """A cache that cannot be read or written costs only time."""
    cache_folder().mkdir(parents=True, exist_ok=True)
    with contextlib.closing(sqlite3.connect(cache_folder() / "image-features.sqlite")) as database, database:
        database.execute("CREATE TABLE IF NOT EXISTS features (key BLOB PRIMARY KEY, value BLOB)")
        yield database
