"""The flash hazard of a stimulus, graded from its light. A grade is never a certificate.

The limits are those of WCAG 2.3.1 and Harding et al. (2005). Where they leave room, the doubt counts
against the stimulus; docs/flash-hazard.md lists how.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass
from typing import Any, Literal, get_args

import numpy as np

from twin.stimuli.base import Floats, Stimulus
from twin.stimuli.flashes import FASTEST_HZ, Pattern, find_flashes, solid_angle_sr
from twin.stimuli.optics import Optics, optics_of
from twin.stimuli.pattern_views import AsTiles
from twin.stimuli.patterns import Tiled

__all__ = ["CAVEAT", "LEVELS", "Hazard", "Level", "Optics", "grade", "optics_of", "worst"]

Level = Literal["below limits", "caution", "hazard", "high hazard"]
LEVELS: tuple[Level, ...] = get_args(Level)
CAVEAT = "No grade rules out a seizure, and most people who are photosensitive do not know it."

AREA_SR = 0.006
WORST_BAND_HZ = (15.0, 25.0)
FLASHING_PAIRS, STILL_PAIRS = 5, 8

_PIECE_VALUES = 1 << 19
_OVERLAP_S = 1.5  # longer than any run of flashes that counts, so none is lost between two pieces
_ENOUGH_VALUES = 1 << 23


@dataclass(frozen=True)
class Hazard:
    """A grade, and the figures of the worst stretch of light."""

    level: Level = "below limits"
    reasons: tuple[str, ...] = ()
    hertz: float = 0.0
    """The usual rate of those flashes that come 3 to 65 times a second; 0 if there are none."""
    depth: float = 0.0
    """Their greatest swing, as a fraction of the source's peak."""
    area_sr: float = 0.0
    red: bool = False
    stripe_pairs: int = 0

    @property
    def hazardous(self) -> bool:
        return self.level in ("hazard", "high hazard")

    def as_dict(self) -> dict[str, Any]:
        return {**asdict(self), "reasons": list(self.reasons), "hazardous": self.hazardous}

    def __str__(self) -> str:
        return f"{self.level}: {'; '.join(self.reasons) or 'no flash or stripe limit is exceeded'}"


def grade(stimulus: Stimulus, optics: Optics | None = None) -> Hazard:
    """Grade `stimulus` as a source with these `optics` would show it.

    The light is read in pieces. All of it is read, except that reading stops after some millions of
    values once the stimulus is known to be hazardous.
    """
    optics = optics or Optics()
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


def worst(hazards: Iterable[Hazard]) -> Hazard:
    def severity(hazard: Hazard) -> tuple[float, ...]:
        return LEVELS.index(hazard.level), hazard.depth, hazard.area_sr, hazard.stripe_pairs

    return max(hazards, key=severity, default=Hazard())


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
    red = bool(hertz.size) and optics.saturated_red
    findings: list[tuple[Level, str]] = []
    if hertz.size:
        flashes = f"{usual:g} flashes a second{' if repeated' if brief else ''}, {depth:.0%} deep"
        if area_sr <= AREA_SR:
            findings.append(("caution", f"{flashes}, over only {area_sr:.2g} sr (the limit is {AREA_SR})"))
        else:
            findings.append(("hazard", f"{flashes}, over {area_sr:.2g} sr"))
        if ((hertz >= 0.99 * WORST_BAND_HZ[0]) & (hertz <= 1.01 * WORST_BAND_HZ[1])).any():
            band = "reaching the most provocative band, {:g} to {:g} Hz".format(*WORST_BAND_HZ)
            findings.append(("high hazard" if area_sr > AREA_SR else "caution", band))
        if red:
            findings.append(("high hazard" if area_sr > AREA_SR else "caution", "in saturated red"))
    elif too_fast:
        findings.append(("caution", f"flicker above {FASTEST_HZ:g} Hz, where the limits end"))
    if pattern and pairs > (FLASHING_PAIRS if changing.size else STILL_PAIRS):
        stripes = f"{pairs} pairs of stripes that {'flash or move' if changing.size else 'stand still'}"
        findings.append(("hazard" if pattern.area_sr > AREA_SR else "caution", stripes))
    level = max((level for level, _ in findings), key=LEVELS.index, default=LEVELS[0])
    return Hazard(level, tuple(reason for _, reason in findings), usual, depth, area_sr, red, pairs)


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
