"""Reads a user's video or animated picture as frames at an even rate."""

import math
from collections.abc import Callable, Generator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, ImageSequence

from twin.errors import InputError
from twin.inputs import limits
from twin.inputs.extras import require
from twin.inputs.numbers import number
from twin.inputs.pictures import Fit, Size, checked_shape, fitted, in_srgb, opened

PICTURE_ENDINGS = frozenset(
    f".{name}"
    for name in [
        "png",
        "apng",
        "jpg",
        "jpeg",
        "jpe",
        "jfif",
        "bmp",
        "gif",
        "tif",
        "tiff",
        "webp",
        "avif",
        "ppm",
        "pgm",
        "pbm",
    ]
)
VIDEO_ENDINGS = frozenset(
    f".{name}"
    for name in [
        "mp4",
        "m4v",
        "mov",
        "avi",
        "mkv",
        "webm",
        "mpg",
        "mpeg",
        "wmv",
        "ogv",
        "flv",
        "mts",
        "m2ts",
        "3gp",
    ]
)
# Only files that hold their own frames: a playlist could name other files, or addresses.
_CONTAINERS = "mov,avi,matroska,mpeg,mpegvideo,mpegts,asf,ogg,flv,gif"
_ANIMATED = ("GIF", "PNG", "WEBP", "AVIF")  # the further frames of a JPEG or TIFF are previews and pages
_UNTIMED_S = 0.1  # as browsers play a frame that claims 10 ms or less


class Clip(NamedTuple):
    frames: NDArray[np.uint8]
    """(count, height, width, 3) in sRGB."""
    fps: float


class _Frame(NamedTuple):
    onset_s: float
    lasts_s: float
    """0 for a still picture."""
    usual_fps: float
    draw: Callable[[], Image.Image]


def read_video(
    path: Path | str,
    size: Size | None = None,
    *,
    fps: float | None = None,
    seconds: float | None = None,
    fit: Fit = "crop",
) -> Clip:
    """At most the first `seconds`, at `fps` or else at the file's own rate. A still picture is one frame.

    `twin.Video(*read_video(path, 192))` shows it.
    """
    path, shape = Path(path).expanduser(), checked_shape(size, fit)
    fps = None if fps is None else number("fps", fps, high=limits.VIDEO_FPS, above=0)
    seconds = math.inf if seconds is None else number("seconds", seconds, above=0)
    frames: list[NDArray[np.uint8]] = []
    with closing(_animation(path) if path.suffix.lower() in PICTURE_ENDINGS else _film(path)) as source:
        for frame in source:
            fps = fps or min(frame.usual_fps, limits.VIDEO_FPS)
            # The margin is for times that were stored to the nearest millisecond.
            due = max(1, math.ceil(min(frame.onset_s + frame.lasts_s - 1e-3, seconds) * fps - 1e-6))
            if due > len(frames):
                picture = fitted(frame.draw(), shape, fit)
                shape = picture.shape[0], picture.shape[1]
                _check_length(path, due * picture.nbytes, due / fps)
                frames += [picture] * (due - len(frames))
            if len(frames) >= seconds * fps - 1e-6:
                break
    if not frames or fps is None:
        raise InputError(f"{path}: the video holds no frames. Save it again as MP4.")
    stack = np.stack(frames)
    stack.flags.writeable = False  # so that a stimulus need not copy it
    return Clip(stack, fps)


def _check_length(path: Path, size: int, seconds: float) -> None:
    if size > limits.PICTURES_BYTES or seconds > limits.STIMULUS_SECONDS:
        raise InputError(
            f"{path}: the video is past the limit of {limits.PICTURES_BYTES / 1e9:g} GB unpacked, or "
            f"{limits.STIMULUS_SECONDS / 3600:g} hours. Read it at a smaller size, or fewer seconds of it."
        )


def _animation(path: Path) -> Generator[_Frame, None, None]:
    with opened(path) as image:
        moves, onset_s = image.format in _ANIMATED and getattr(image, "is_animated", False), 0.0
        for frame in ImageSequence.Iterator(image) if moves else [image]:
            upright = ImageOps.exif_transpose(frame)  # which loads it, and only then is its duration known
            claimed_s = (frame.info.get("duration") or 0) / 1000
            lasts_s = 0.0 if not moves else claimed_s if claimed_s > 0.01 else _UNTIMED_S
            yield _Frame(onset_s, lasts_s, max(1 / (lasts_s or 1), 1 / _UNTIMED_S), partial(in_srgb, upright))
            onset_s += lasts_s


def _film(path: Path) -> Generator[_Frame, None, None]:
    av = require("av", "files")
    options = {"format_whitelist": _CONTAINERS}
    try:
        with path.open("rb") as file, av.open(file, options=options, metadata_errors="ignore") as container:
            if not container.streams.video:
                raise InputError(f"{path}: holds no video, perhaps only sound. Choose another file.")
            yield from _decoded(path, container, container.streams.video[0])
    except av.FFmpegError:
        raise InputError(f"{path}: is damaged, or not a video that can be read. Save it as MP4.") from None
    except OSError as error:
        raise InputError(f"{path}: the video cannot be read: {error.strerror or error}.") from None


def _decoded(path: Path, container: Any, stream: Any) -> Generator[_Frame, None, None]:
    """A frame lasts until the next, since phones record at an uneven rate."""
    if stream.codec_context is None:
        raise InputError(f"{path}: the video's codec is unknown. Save it as MP4 with H.264.")
    if stream.width * stream.height > limits.PICTURE_PIXELS:
        raise InputError(f"{path}: is past the limit of {limits.PICTURE_PIXELS:,} pixels. Scale it down.")
    fps = float(stream.guessed_rate or stream.average_rate or 25)
    stretch = float(stream.sample_aspect_ratio or 1)
    held, first_s = None, 0.0
    for count, frame in enumerate(container.decode(stream)):
        time_s = count / fps if frame.time is None else frame.time
        if held is None:
            first_s = time_s
        else:
            yield held._replace(lasts_s=time_s - first_s - held.onset_s)
        held = _Frame(time_s - first_s, 1 / fps, fps, partial(_upright, frame, stretch))
    if held is not None:
        yield held


def _upright(frame: Any, stretch: float) -> Image.Image:
    width = min(max(1, round(frame.width * stretch)), 4 * frame.width)
    image: Image.Image = frame.to_image(width=width, height=frame.height)
    return image.rotate(getattr(frame, "rotation", 0), expand=True)
