"""A protocol's film as an animated WebP, which browsers play."""

import io

import numpy as np

from twin.errors import InputError
from twin.inputs import limits
from twin.inputs.numbers import number
from twin.report.pixels import eight_bit
from twin.results import Film

_EXACT_UP_TO = 64  # pixels a side; in a smaller film every pixel is data


def film_webp(film: Film) -> bytes:
    from PIL import Image

    frames, frame_ms = np.asarray(film.frames), round(1000 / number("fps", film.fps, 0.05, 60))
    if frames.ndim < 3 or frames.shape[3:] not in ((), (3,)) or not frames.size:
        raise InputError(
            f"a film is (frames, height, width) or (frames, height, width, 3), not {frames.shape}."
        )
    if np.prod(frames.shape[:3]) > limits.PICTURE_PIXELS:
        raise InputError(f"the film is past the limit of {limits.PICTURE_PIXELS:,} pixels in all.")
    first, *others = (Image.fromarray(frame).convert("RGB") for frame in eight_bit(frames))
    durations, data = [frame_ms] * len(others) + [max(frame_ms, 1500)], io.BytesIO()  # it rests on the last
    exact = max(first.size) <= _EXACT_UP_TO
    first.save(data, "WEBP", save_all=True, append_images=others, duration=durations, lossless=exact)
    return data.getvalue()
