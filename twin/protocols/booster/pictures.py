"""Pictures that do not come from the generator: photographs, and the first and last of an earlier run."""

from importlib import resources
from pathlib import Path

import numpy as np

from twin.errors import InputError
from twin.inputs.folders import picture_files
from twin.inputs.pictures import read_colour
from twin.learn.dcgan_patterns import SIDE
from twin.protocols.booster.diversity import SHOWN, most_diverse
from twin.results import Picture
from twin.stimuli.pixels import Pixels

SHEET = "first_and_last"
_BUNDLED = ("astronaut.png", "chelsea.png", "coffee.png", "rocket.jpg", "motorcycle_left.png")
_MOST_READ = 50


def read_photographs(folder: Path | None) -> Pixels:
    """Five from scikit-image, or else the five most diverse of up to 50 spread through the folder."""
    if folder is None:
        paths = [Path(str(resources.files("skimage") / "data" / name)) for name in _BUNDLED]
    else:
        paths = picture_files(folder)
        paths = paths[:: -(-len(paths) // _MOST_READ)]
    pictures = np.array([read_colour(path, SIDE) for path in paths])
    return pictures[most_diverse(pictures)]


def framed(pictures: Pixels) -> Pixels:
    """In a grey frame, without which a white picture would vanish from a figure."""
    margins = [(0, 0)] * (pictures.ndim - 3) + [(1, 1), (1, 1), (0, 0)]
    return np.pad(pictures, margins, constant_values=150)


def sheet(first: Pixels, last: Pixels) -> Picture:
    caption = (
        "The first pictures, and below them the final ones, best first. vep-booster-lfp reads this file."
    )
    return Picture(np.vstack([np.hstack(list(first)), np.hstack(list(last))]), caption)


def read_sheet(path: Path | None) -> Pixels:
    """The five first pictures and then the five last, from a run's folder or its sheet."""
    if path is None:
        path = Path(__file__).with_name(f"{SHEET}.png")
    elif path.is_dir():
        path /= f"{SHEET}.png"
    pixels = read_colour(path)
    side = len(pixels) // 2
    if pixels.shape[:2] != (2 * side, SHOWN * side):
        raise InputError(
            f"{path}: is {pixels.shape[1]} by {len(pixels)} pixels, which is not two rows of five squares. "
            f"Give the folder of a vep-booster run, or its {SHEET}.png."
        )
    return pixels.reshape(2, side, SHOWN, side, 3).swapaxes(1, 2).reshape(-1, side, side, 3)
