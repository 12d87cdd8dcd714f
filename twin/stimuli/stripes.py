"""Finding stripes of any direction in a picture.

The strongest waves of its spectrum say where to look, and which way. The stripes are then counted in the
picture itself, so that the harmonics of a few broad bars do not pass for many.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.stimuli.flashes import solid_angle_sr, turning_points
from twin.stimuli.pictorial import Light, Pictorial
from twin.stimuli.pixels import LINEAR, LUMINANCE

_PIXELS_A_DEGREE, _MOST_PIXELS, _FEWEST_PIXELS = 16, 640, 64
_WAVES = 3
_FEWEST_CYCLES = 4
_BANDWIDTH = 1 / 3  # of a wave's frequency
_BAND_PERIODS, _NARROWEST_BAND = 2, 16  # the length of stripe that is averaged, and its least in pixels
_WIDEST_PERIODS = 1.25  # of one stripe
_AREA_DOUBT = 2  # one wave finds only part of stripes that curve
_LEAST_COHERENCE = 0.25  # of the variance survives it: all in stripes, 1/3 in checks, hardly any in noise


class Stripes(NamedTuple):
    pairs: int = 0
    area_sr: float = 0.0


def stripes_in(stimulus: Pictorial, index: int, least_swing: float) -> Stripes:
    """The most light-dark pairs side by side in one picture, and about the area that they cover."""
    from scipy import fft

    light, region = _luminance(stimulus, index), stimulus.regions[0]
    if np.ptp(light) < least_swing - 1e-6:
        return Stripes()
    height, width = light.shape
    shape = [fft.next_fast_len(side + side // 8) for side in light.shape]  # so that edges do not wrap round
    spectrum = fft.fft2(light - light.mean(), shape)
    down, across = (fft.fftfreq(side).astype(np.float32) for side in shape)
    cycles = np.hypot(down[:, None], across)
    # Photographs are strongest at the lowest frequencies, which would hide a patch of fine stripes.
    strength = np.abs(spectrum) * np.sqrt(cycles) * (cycles * max(height, width) >= _FEWEST_CYCLES)
    most = Stripes()
    for _ in range(_WAVES):
        row, column = np.unravel_index(strength.argmax(), strength.shape)
        if not strength[row, column]:
            break
        wave = complex(across[column], down[row])
        near = _around(wave, down, across)
        strength *= (near < 0.2) & (_around(-wave, down, across) < 0.2)
        swing = 4 * np.abs(fft.ifft2(spectrum * near)[:height, :width])
        striped = swing >= max(0.8 * least_swing, 0.4 * swing.max())
        if striped.any() and (pairs := _pairs(light, striped, wave, least_swing)) > 1:
            share = min(1.0, _AREA_DOUBT * float(striped.mean()))
            most = max(most, Stripes(pairs, share * solid_angle_sr(region.width_deg, region.height_deg)))
    return most


def _luminance(stimulus: Pictorial, index: int) -> Light:
    """Large pictures are sampled, not smoothed: stripes that are too fine then count as coarser ones."""
    pixels, region = stimulus.pictures[index], stimulus.regions[0]
    side = max(pixels.shape[:2])
    wanted = min(_MOST_PIXELS, max(2 * _FEWEST_PIXELS, _PIXELS_A_DEGREE * max(region[2:])))
    step, repeats = max(1, int(side / wanted)), math.ceil(_FEWEST_PIXELS / side)
    light: Light = LINEAR.astype(np.float32).take(pixels[::step, ::step]) @ LUMINANCE.astype(np.float32)
    return light.repeat(repeats, 0).repeat(repeats, 1)


def _around(wave: complex, down: Light, across: Light) -> Light:
    gaps = ((axis - centre + 0.5) % 1 - 0.5 for axis, centre in ((down, wave.imag), (across, wave.real)))
    # The floor keeps out numbers so small that the processor takes them slowly.
    rows, columns = (np.exp(-np.minimum(15, (gap / (_BANDWIDTH * abs(wave))) ** 2 / 2)) for gap in gaps)
    return np.outer(rows, columns)


def _pairs(light: Light, striped: NDArray[np.bool_], wave: complex, least_swing: float) -> int:
    """Along the band that crosses the most of `striped`, in the direction of `wave`."""
    rows, columns = np.ogrid[: light.shape[0], : light.shape[1]]
    period, heading = 1 / abs(wave), wave / abs(wave)
    along = columns * heading.real + rows * heading.imag
    aside = rows * heading.real - columns * heading.imag
    bands = ((aside - aside.min()) / max(_NARROWEST_BAND, _BAND_PERIODS * period)).astype(np.intp)
    band = bands == np.bincount(bands[striped]).argmax()
    reach = along[band & striped]
    band &= (along >= reach.min() - period / 2) & (along <= reach.max() + period / 2)
    values, places = light[band], np.rint(along[band] - along[band].min()).astype(np.intp)
    counts = np.bincount(places)
    profile = np.bincount(places, values) / np.maximum(counts, 1)
    if profile[places].var() < _LEAST_COHERENCE * values.var():
        return 0
    return (_longest_run(turning_points(profile[counts > 0], least_swing), period) + 2) // 2


def _longest_run(turns: NDArray[np.intp], period: float) -> int:
    """The most turns in a row that no wide gap parts. Edges scattered over a photograph are not stripes."""
    parts = np.split(turns, np.flatnonzero(np.diff(turns) > _WIDEST_PERIODS * period + 1) + 1)
    return max(part.size for part in parts)
