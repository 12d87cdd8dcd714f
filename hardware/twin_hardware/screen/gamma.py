"""From linear light to the code values that make a screen emit it."""

import numpy as np
from numpy.typing import NDArray

from twin.stimuli.base import Floats
from twin.stimuli.pixels import LINEAR
from twin_hardware.screen.settings import ScreenSettings

_CODES = np.linspace(0, 1, 256)
_USUAL_GAMMA = 2.2


def light_of_each_code(settings: ScreenSettings) -> Floats:
    """From 0 at the screen's black to 1 at its white."""
    if settings.measured_cd_m2:
        readings = np.array(settings.measured_cd_m2)
        light = (readings - readings[0]) / np.ptp(readings)
        # With the usual curve taken out, what is left is nearly straight between the readings.
        return np.interp(_CODES, np.linspace(0, 1, light.size), light ** (1 / _USUAL_GAMMA)) ** _USUAL_GAMMA
    if settings.gamma == "srgb":
        return LINEAR
    return _CODES**settings.gamma


def to_codes(light: Floats, curve: Floats) -> NDArray[np.uint8]:
    """The code whose light is nearest."""
    wanted = np.clip(np.nan_to_num(light), 0, 1)
    return np.searchsorted((curve[:-1] + curve[1:]) / 2, wanted).astype(np.uint8)
