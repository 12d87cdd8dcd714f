"""Pixels as they are handed in, and the light that their sRGB values stand for."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from twin.errors import InputError
from twin.inputs import limits
from twin.stimuli.base import Floats

Pixels = NDArray[np.uint8]

LUMINANCE = np.array([0.2126, 0.7152, 0.0722])
"""What linear red, green and blue each add to the luminance."""


def to_linear(srgb: ArrayLike) -> Floats:
    """sRGB values 0..1 as linear light 0..1 (IEC 61966-2-1)."""
    values = np.asarray(srgb, np.float64)
    return np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4)


def to_srgb(light: ArrayLike) -> Floats:
    """Linear light 0..1 as sRGB values 0..1."""
    values = np.asarray(light, np.float64)
    return np.where(values <= 0.0031308, values * 12.92, 1.055 * values ** (1 / 2.4) - 0.055)


LINEAR = to_linear(np.arange(256) / 255)
"""The linear light of each 8-bit sRGB value."""


def checked_pictures(name: str, values: object, *, single: bool = False) -> Pixels:
    """A read-only (n, h, w, 3) array of 8-bit sRGB. One that is so already is shared, not copied."""
    array = _numbers(name, values)
    given = array.shape
    array = array[None] if single else array
    array = array[..., None] if array.ndim == 3 else array
    if array.ndim != 4 or array.shape[3] not in (1, 3) or array.size == 0:
        lead = "" if single else "count, "
        raise InputError(
            f"{name} must have the shape ({lead}height, width) or ({lead}height, width, 3), not {given}. "
            "Put the colours last, and leave out any alpha."
        )
    _check_size(name, *array.shape[:3])
    if array.dtype != np.uint8:
        array = _as_codes(name, array)
    elif not _is_frozen(array):
        array = array.copy()
    array = np.ascontiguousarray(array.repeat(3, axis=3) if array.shape[3] == 1 else array)
    array.flags.writeable = False
    return array


def _numbers(name: str, values: object) -> np.ndarray:
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must all be of one size. Scale them to the same shape.") from None
    if array.dtype.kind not in "biuf":
        raise InputError(
            f"{name} must be an array of numbers, not {values!r:.60}. "
            "To show a file, read it with twin.inputs.pictures.read_colour."
        )
    return array


def _is_frozen(array: object) -> bool:
    """A read-only view of memory that can still be written is not."""
    while isinstance(array, np.ndarray):
        if array.base is None or isinstance(array, np.memmap):
            return not array.flags.writeable
        array = array.base
    return isinstance(array, bytes)


def _check_size(name: str, count: int, height: int, width: int) -> None:
    if max(height, width) > limits.STIMULUS_SIDE:
        raise InputError(
            f"{name}: {width} by {height} pixels is past the limit of {limits.STIMULUS_SIDE} a side. "
            "Scale it down."
        )
    if (size := 3 * count * height * width) > limits.PICTURES_BYTES:
        raise InputError(
            f"{name}: {size / 1e9:.1f} GB of pixels is past the limit of {limits.PICTURES_BYTES / 1e9:g} GB "
            "for one stimulus. Scale them down, or show them in parts."
        )


def _as_codes(name: str, array: np.ndarray) -> Pixels:
    low, high = float(array.min()), float(array.max())
    whole = array.dtype.kind in "iu"
    if not (low >= -1e-3 and high <= (255 if whole else 1 + 1e-3)):
        raise InputError(
            f"{name} must be floats within 0..1 or whole numbers within 0..255, with no NaN, "
            f"but they are {array.dtype} from {low:g} to {high:g}. Scale or clip them."
        )
    if whole and high == 1:
        raise InputError(
            f"{name} holds only the whole numbers 0 and 1, which on the scale 0..255 are both black. "
            "If 1 is white, use .astype(float); if not, .astype('uint8')."
        )
    codes = np.empty(array.shape, np.uint8)
    for index, picture in enumerate(array):  # one by one, so that a long video needs no second copy in floats
        codes[index] = picture if whole else np.rint(picture * np.float32(255))
    return codes
