"""Reads a user's picture, however it was saved, in grey or in colour."""

import io
import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal, get_args

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from twin.errors import InputError, suggest
from twin.inputs import limits
from twin.inputs.numbers import whole_number

Size = int | tuple[int, int]
"""The side of a square, or a height and a width, in pixels."""
Fit = Literal["crop", "pad", "squeeze"]
"""For a picture of another shape: keep its middle, add black bars, or distort it."""

_FORMATS = ("PNG", "JPEG", "BMP", "GIF", "TIFF", "WEBP", "PPM", "AVIF")
_LEAST_CONTRAST = 1e-4  # of the brightest pixel; below it there is only rounding


def read_grey(path: Path, size: int) -> NDArray[np.float64]:
    """(size, size), stretched to span 0..1. The whole picture is kept, so an oblong one is squeezed."""
    with opened(path) as image:
        grey = _shrunk_grey(ImageOps.exif_transpose(image), size)
    if not np.isfinite(grey).all():
        raise InputError(f"{path}: some pixels are NaN or infinite. Give them a value.")
    if not np.ptp(grey) > _LEAST_CONTRAST * np.abs(grey).max():
        raise InputError(f"{path}: at {size} by {size} pixels the picture is one even grey. Choose another.")
    return (grey - grey.min()) / np.ptp(grey)


def read_colour(path: Path | str, size: Size | None = None, *, fit: Fit = "crop") -> NDArray[np.uint8]:
    """(height, width, 3) in sRGB, upright. Without `size` it keeps its own."""
    shape = checked_shape(size, fit)
    with opened(Path(path).expanduser()) as image:
        if shape:
            image.draft(None, (4 * max(shape),) * 2)  # a JPEG then unpacks at a fraction of its size
        return fitted(in_srgb(ImageOps.exif_transpose(image)), shape, fit)


@contextmanager
def opened(path: Path) -> Iterator[Image.Image]:
    """Pillow reads late, so whatever goes wrong inside the block is put down to the file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of size, which is checked below, and of odd metadata
            with Image.open(path, formats=_known_formats()) as image:
                if image.width * image.height > limits.PICTURE_PIXELS:
                    raise Image.DecompressionBombError
                yield image
    except InputError:
        raise
    except Image.DecompressionBombError:
        limit = f"{limits.PICTURE_PIXELS:,} pixels"
        raise InputError(f"{path}: the picture is past the limit of {limit}. Scale it down.") from None
    except Image.UnidentifiedImageError:
        raise InputError(f"{path}: is not a picture that can be read. Save it as PNG or JPEG.") from None
    except (OSError, ValueError, SyntaxError, EOFError, IndexError, struct.error) as error:
        cause = getattr(error, "strerror", None) or f"it is damaged ({error})"
        raise InputError(f"{path}: the picture cannot be read: {cause}.") from None


def checked_shape(size: Size | None, fit: str) -> tuple[int, int] | None:
    if fit not in get_args(Fit):
        raise InputError(f"fit {fit!r} is unknown. {suggest(str(fit), get_args(Fit))}")
    if size is None:
        return None
    sides = size if isinstance(size, tuple | list) and len(size) == 2 else (size, size)
    height, width = (whole_number("size", side, 1, limits.STIMULUS_SIDE) for side in sides)
    return height, width


def fitted(image: Image.Image, shape: tuple[int, int] | None, fit: Fit) -> NDArray[np.uint8]:
    if shape is None or image.size == shape[::-1]:
        return np.array(image)
    size, method = (shape[1], shape[0]), Image.Resampling.LANCZOS
    if fit == "pad":
        scale = min(size[0] / image.width, size[1] / image.height)
        inner = image.resize(
            (max(1, round(image.width * scale)), max(1, round(image.height * scale))), method
        )
        return np.array(ImageOps.pad(inner, size, method))
    return np.array(ImageOps.fit(image, size, method) if fit == "crop" else image.resize(size, method))


def in_srgb(image: Image.Image) -> Image.Image:
    """As mode RGB. Dark ink on a clear sheet gets white behind it, and light ink black."""
    if _is_deep(image):
        return _eight_bit(image).convert("RGB")
    profile = image.info.get("icc_profile")
    if not image.has_transparency_data:
        return _without_profile(image if image.mode in ("CMYK", "L") else image.convert("RGB"), profile)
    inked = image.convert("RGBA")
    on_black, opacity = (np.asarray(plane).sum() for plane in inked.convert("LA").convert("La").split())
    sheet = Image.new("RGB", image.size, "black" if on_black > opacity / 2 else "white")
    sheet.paste(_without_profile(inked.convert("RGB"), profile), mask=inked.getchannel("A"))
    return sheet


def _without_profile(image: Image.Image, profile: bytes | None) -> Image.Image:
    if profile:
        from PIL import ImageCms

        with suppress(ImageCms.PyCMSError, OSError):  # viewers, too, pass over a profile that does not fit
            own = ImageCms.ImageCmsProfile(io.BytesIO(profile))
            return (
                ImageCms.profileToProfile(image, own, ImageCms.createProfile("sRGB"), outputMode="RGB")
                or image
            )
    return image.convert("RGB")


def _is_deep(image: Image.Image) -> bool:
    """Pillow would clip these to 8 bits, not scale them."""
    return image.mode == "F" or image.mode.startswith("I")


def _eight_bit(image: Image.Image) -> Image.Image:
    values = np.nan_to_num(np.asarray(image, np.float32), posinf=0, neginf=0)
    whites = (1.001, 255, 65535) if image.mode == "F" else (65535,)
    white = round(next((white for white in whites if values.max() <= white), float(values.max())))
    return Image.fromarray(np.rint(np.clip(values / white, 0, 1) * 255).astype(np.uint8))


def _known_formats() -> list[str]:
    Image.init()
    return [name for name in _FORMATS if name in Image.OPEN]


def _shrunk_grey(image: Image.Image, size: int) -> NDArray[np.float64]:
    def shrunk(plane: Image.Image) -> NDArray[np.float64]:
        return np.asarray(plane.convert("F").resize((size, size), Image.Resampling.BOX), np.float64)

    if _is_deep(image):
        return shrunk(Image.fromarray(np.asarray(image, np.float32)))
    if not image.has_transparency_data:
        return shrunk((image.convert("RGB") if image.mode == "LAB" else image).convert("L"))
    inked, alpha = image.convert("RGBA").convert("LA").convert("La").split()
    # Dark ink on a clear sheet needs white behind it, and light ink black.
    on_black, opacity = shrunk(inked), shrunk(alpha)
    return on_black if on_black.sum() > opacity.sum() / 2 else on_black + 255 - opacity
