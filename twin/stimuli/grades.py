"""The grades of flash hazard, and which one a measure of flashes and stripes earns."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any, Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from twin.stimuli.flashes import FASTEST_HZ

Level = Literal["below limits", "caution", "hazard", "high hazard"]
LEVELS: tuple[Level, ...] = get_args(Level)
Finding = tuple[Level, str]

AREA_SR = 0.006
WORST_BAND_HZ = (15.0, 25.0)
FLASHING_PAIRS, STILL_PAIRS = 5, 8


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


class Flashing(NamedTuple):
    hertz: float = 0.0
    depth: float = 0.0
    area_sr: float = 0.0
    band_sr: float = 0.0
    """How much of the area flashes in the most provocative band."""
    red_sr: float = 0.0


def worst(hazards: Iterable[Hazard]) -> Hazard:
    def severity(hazard: Hazard) -> tuple[float, ...]:
        return LEVELS.index(hazard.level), hazard.depth, hazard.area_sr, hazard.stripe_pairs

    return max(hazards, key=severity, default=Hazard())


def in_worst_band(hertz: np.ndarray) -> NDArray[np.bool_]:
    return (hertz >= 0.99 * WORST_BAND_HZ[0]) & (hertz <= 1.01 * WORST_BAND_HZ[1])


def graded(
    flashing: Flashing,
    pairs: int,
    stripes_sr: float,
    *,
    changing: bool,
    brief: bool = False,
    too_fast: bool = False,
) -> Hazard:
    """`changing` says whether the stripes flash or move, and `brief` that the light was taken as repeated."""
    flashing = flashing._replace(area_sr=float(f"{flashing.area_sr:.4g}"))
    findings = _flash_findings(flashing, brief) if flashing.hertz else []
    if too_fast and not findings:
        findings.append(("caution", f"flicker above {FASTEST_HZ:g} Hz, where the limits end"))
    findings += stripes_finding(pairs, stripes_sr, changing=changing)
    level = max((level for level, _ in findings), key=LEVELS.index, default=LEVELS[0])
    reasons = tuple(reason for _, reason in findings)
    return Hazard(
        level, reasons, flashing.hertz, flashing.depth, flashing.area_sr, flashing.red_sr > 0, pairs
    )


def stripes_finding(pairs: int, area_sr: float, *, changing: bool) -> list[Finding]:
    if pairs <= (FLASHING_PAIRS if changing else STILL_PAIRS):
        return []
    stripes = f"{pairs} pairs of stripes that {'flash or move' if changing else 'stand still'}"
    return [("hazard" if area_sr > AREA_SR else "caution", stripes)]


def _flash_findings(flashing: Flashing, brief: bool) -> list[Finding]:
    hertz, depth, area_sr, band_sr, red_sr = flashing
    flashes = f"{hertz:g} flashes a second{' if repeated' if brief else ''}, {depth:.0%} deep"
    findings: list[Finding] = [
        ("hazard", f"{flashes}, over {area_sr:.2g} sr")
        if area_sr > AREA_SR
        else ("caution", f"{flashes}, over only {area_sr:.2g} sr (the limit is {AREA_SR})")
    ]
    band = "reaching the most provocative band, {:g} to {:g} Hz".format(*WORST_BAND_HZ)
    for part_sr, reason in ((band_sr, band), (red_sr, "in saturated red")):
        if part_sr:
            findings.append(("high hazard" if part_sr > AREA_SR else "caution", reason))
    return findings
