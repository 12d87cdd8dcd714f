"""A picture as it falls on the retina: nested grids round the point of gaze, each half as fine as the last.

This step alone is NumPy, since pictures come in any size and compiled code takes one.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.brain.gaze import LOBES
from twin.stimuli import Region
from twin.stimuli.pixels import LUMINANCE

Singles = NDArray[np.float32]

SCALES_CPD = np.array([0.25, 0.5, 1.0, 2.0, 4.0, 8.0])
"""The spatial frequency that each grid serves. Lengths on a grid are in periods of that frequency."""
CELLS = (np.arange(40) - 19.5) / 4
SITES = np.arange(8) - 3.5
"""The centres of the receptive fields, left to right and top to bottom."""
CELL_WIDTH, SITE_WIDTH = 0.15, 0.45  # standard deviations
_RED, _, _BLUE = LUMINANCE.astype(np.float32)
_SHARES = np.array([[share] for share, _ in LOBES], np.float32)


class Placement(NamedTuple):
    """Where a picture stands, and where the eye points. Unless it is `sharp`, its pixels blend."""

    region: Region
    gaze_deg: tuple[float, float] = (0.0, 0.0)
    sharp: bool = False


class RetinalImage(NamedTuple):
    luminance: Singles  # (scales, cells, cells), less the surround
    colour: Singles  # (2, scales, sites, sites): red less green, and blue less yellow
    surround: np.float32


def project(
    picture: Singles, background: float, place: Placement, focus_deg: float
) -> tuple[RetinalImage, float]:
    """For linear (height, width, 3) light: its image, and how far the light at the gaze exceeds its mean."""
    green = picture[..., 1]
    colour = np.empty((2, *green.shape), np.float32)
    red, blue = np.subtract(picture[..., 0], green, colour[0]), np.subtract(picture[..., 2], green, colour[1])
    luminance = green + _RED * red + _BLUE * blue  # in this way, a grey has no colour even by rounding
    blue -= red / 2
    # The outline counts only as far as the picture's own range goes, so an even grey is a uniform field.
    surround = min(max(np.float32(background), luminance.min()), luminance.max())
    luminance -= surround
    down, across = _samplers(luminance.shape, place, focus_deg)
    sampled = _sampled(luminance, down.cells, across.cells), _sampled(colour, down.sites, across.sites)
    luminance -= luminance.sum() / luminance.size
    return RetinalImage(*sampled, surround), float(np.vdot(_SHARES * (down.lobes @ luminance), across.lobes))


class _Sampler(NamedTuple):
    """Along one side of a picture, each pixel's share in each of these."""

    cells: Singles
    sites: Singles
    lobes: Singles


def _sampled(planes: Singles, down: Singles, across: Singles) -> Singles:
    rows = down.reshape(-1, down.shape[-1]) @ planes
    return rows.reshape(*planes.shape[:-2], *down.shape[:2], -1) @ across.swapaxes(1, 2)


@functools.lru_cache(maxsize=32)
def _samplers(shape: tuple[int, int], place: Placement, focus_deg: float) -> tuple[_Sampler, _Sampler]:
    region, (gaze_x, gaze_y) = place.region, place.gaze_deg
    down = np.linspace(-0.5, 0.5, shape[0] + 1) * region.height_deg - (region.y_deg - gaze_y)
    across = np.linspace(-0.5, 0.5, shape[1] + 1) * region.width_deg + (region.x_deg - gaze_x)
    return _sampler(down, place.sharp, focus_deg), _sampler(across, place.sharp, focus_deg)


def _sampler(edges_deg: np.ndarray, sharp: bool, focus_deg: float) -> _Sampler:
    period = 1 / SCALES_CPD[:, None]
    blend = 0.0 if sharp else (edges_deg[1] - edges_deg[0]) / np.sqrt(12)
    return _Sampler(
        _shares(edges_deg, CELLS * period, np.hypot(CELL_WIDTH * period, blend)),
        _shares(edges_deg, SITES * period, np.hypot(SITE_WIDTH * period, blend)),
        _shares(edges_deg, np.zeros(len(LOBES)), focus_deg * np.array([width for _, width in LOBES])),
    )


def _shares(edges: np.ndarray, centres: np.ndarray, widths: np.ndarray) -> Singles:
    """How much of each Gaussian lies between each pair of edges."""
    from scipy.special import ndtr

    shares = np.diff(ndtr((edges - centres[..., None]) / widths[..., None]))
    return np.where(shares > 1e-9, shares, 0).astype(np.float32)  # subnormal numbers are slow
