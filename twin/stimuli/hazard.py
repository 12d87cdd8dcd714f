"""The flash hazard of a stimulus, graded from its light. A grade is never a certificate.

The limits are those of WCAG 2.3.1 and Harding et al. (2005). Where they leave room, the doubt counts
against the stimulus; docs/flash-hazard.md lists how.
"""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from twin.stimuli.base import Floats, Stimulus
from twin.stimuli.flashes import Pattern, find_flashes, solid_angle_sr
from twin.stimuli.grades import (
    AREA_SR,
    FLASHING_PAIRS,
    LEVELS,
    STILL_PAIRS,
    WORST_BAND_HZ,
    Flashing,
    Hazard,
    Level,
    graded,
    in_worst_band,
    worst,
)
from twin.stimuli.optics import Optics, optics_of
from twin.stimuli.pattern_views import AsTiles
from twin.stimuli.patterns import Tiled
from twin.stimuli.pictorial import Pictorial
from twin.stimuli.viewing import Viewing, pieces_of

__all__ = [
    "AREA_SR",
    "CAVEAT",
    "FLASHING_PAIRS",
    "LEVELS",
    "STILL_PAIRS",
    "WORST_BAND_HZ",
    "Hazard",
    "Level",
    "Optics",
    "grade",
    "optics_of",
    "worst",
]

CAVEAT = "No grade rules out a seizure, and most people who are photosensitive do not know it."

_PIECE_VALUES = 1 << 19
_OVERLAP_S = 1.5  # longer than any run of flashes that counts, so none is lost between two pieces
_ENOUGH_VALUES = 1 << 23
_ENOUGH_PICTURES_S = 60.0


def grade(stimulus: Stimulus, optics: Optics | None = None) -> Hazard:
    """Grade `stimulus` as a source with these `optics` would show it.

    The light is read in pieces. All of it is read, except that reading stops after some millions of
    values, or a minute of pictures, once the stimulus is known to be hazardous.
    """
    optics = optics or Optics()
    if isinstance(stimulus, Pictorial):
        return _grade_pictures(stimulus, optics)
    regions = stimulus.regions
    sizes = [(optics.width_deg, optics.height_deg), *(region[2:] for region in regions)]
    areas_sr = np.array([solid_angle_sr(*size) for size in sizes])
    pattern = Pattern(regions) if regions else None
    result, read = Hazard(), 0
    for frames in _pieces(stimulus, optics.rate):
        result = worst([result, _grade_piece(frames, areas_sr, pattern, optics, stimulus.seconds < 1)])
        read += frames.size
        if result.hazardous and read > _ENOUGH_VALUES:
            break
    if isinstance(stimulus, Tiled) and not result.hazardous:  # that was its wall; it may be seen directly too
        return worst([result, grade(AsTiles(stimulus), optics)])
    return result


def _grade_pictures(stimulus: Pictorial, optics: Optics) -> Hazard:
    viewing = Viewing(optics)
    for start_s, end_s in pieces_of(stimulus.seconds):
        viewing.watch(stimulus, 0.0, start_s, end_s)
        if end_s >= _ENOUGH_PICTURES_S and viewing.hazard().hazardous:
            break
    return viewing.hazard()


def _pieces(stimulus: Stimulus, rate: float) -> Iterator[Floats]:
    total = stimulus.frame_count(rate)
    if stimulus.seconds < 1:
        # A protocol can build flicker out of brief stimuli, so each is taken as repeated, with dark between.
        gap = max(1, round(rate / 20) - total)
        once = np.pad(stimulus.frames(rate), ((0, 0), (0, gap)))
        yield np.tile(once, math.ceil(3 * rate / once.shape[1]))
        return
    overlap = math.ceil(_OVERLAP_S * rate)
    step = max(2 * overlap, _PIECE_VALUES // (1 + len(stimulus.regions)))
    for start in range(0, max(1, total - overlap), step):
        yield stimulus.frames(rate, start, min(step + overlap, total - start))


def _grade_piece(
    frames: Floats, areas_sr: Floats, pattern: Pattern | None, optics: Optics, brief: bool
) -> Hazard:
    changing = np.flatnonzero(np.ptp(frames, axis=1) >= optics.least_swing - 1e-9)
    hertz, depth, area_sr, too_fast = _flashing(frames, changing, areas_sr, optics)
    glances = frames[:, :: max(1, int(optics.rate // 60))]
    pairs = pattern.stripe_pairs(glances, optics.least_swing) if pattern else 0
    usual = round(float(np.median(hertz)), 1) if hertz.size else 0.0
    in_band, red = in_worst_band(hertz).any(), optics.saturated_red
    flashing = Flashing(usual, depth, area_sr, area_sr * bool(in_band), area_sr * red)
    stripes_sr = pattern.area_sr if pattern else 0.0
    return graded(flashing, pairs, stripes_sr, changing=bool(changing.size), brief=brief, too_fast=too_fast)


def _flashing(
    frames: Floats, rows: Iterable[int], areas_sr: Floats, optics: Optics
) -> tuple[Floats, float, float, bool]:
    """The rates of flashing, its depth, the most area that flashes at once, and whether any is too fast."""
    rates, depth, too_fast = [np.empty(0)], 0.0, False
    area_sr = np.zeros(frames.shape[1])
    for row in rows:
        flashes, fast = find_flashes(frames[row], optics.rate, optics.least_swing)
        rates.append(flashes.hertz)
        depth, too_fast = max(depth, flashes.swing.max(initial=0.0)), too_fast or fast
        begun, ended = (np.bincount(edge, minlength=area_sr.size) for edge in (flashes.first, flashes.last))
        area_sr += areas_sr[row] * (np.cumsum(begun - ended) > 0)
    return np.concatenate(rates), round(float(depth), 3), float(f"{area_sr.max():.4g}"), too_fast
