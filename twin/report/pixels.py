"""Pixels as protocols hand them over, made fit for a file."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def eight_bit(given: NDArray[Any]) -> NDArray[np.uint8]:
    is_eight_bit = given.dtype == np.uint8 and given.max(initial=0) > 1  # as picture libraries hand them out
    if is_eight_bit:
        return given
    return np.round(np.nan_to_num(given.astype(np.float32)).clip(0, 1) * 255).astype(np.uint8)
