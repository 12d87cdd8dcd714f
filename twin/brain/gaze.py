"""How a field of light becomes the one level that drives the brain."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from twin.stimuli import Region

# (share, width in units of the subject's focus): the fovea, and a skirt through which neighbours leak in.
LOBES = ((0.7, 1.0), (0.3, 4.0))


def field_weights(
    regions: Sequence[Region], gaze_deg: tuple[float, float], focus_deg: float
) -> NDArray[np.float64]:
    """The weight of the field, then of each region. They sum to 1, so a uniform field counts in full."""
    weights = [
        sum(
            share
            * _inside(region.x_deg - gaze_deg[0], region.width_deg, width * focus_deg)
            * _inside(region.y_deg - gaze_deg[1], region.height_deg, width * focus_deg)
            for share, width in LOBES
        )
        for region in regions
    ]
    return np.array([1 - sum(weights), *weights], np.float64)


def _inside(offset: float, extent: float, sigma: float) -> float:
    scale = sigma * math.sqrt(2)
    return (math.erf((offset + extent / 2) / scale) - math.erf((offset - extent / 2) / scale)) / 2
