"""The three ways to scan an object. Each is given `read`, which shows tiles and returns the reading."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from twin.protocols.ghost.belief import Belief
from twin.protocols.ghost.calibration import Calibration
from twin.protocols.ghost.carving import Carving
from twin.protocols.ghost.choosing import most_informative
from twin.protocols.ghost.curve import Curve
from twin.protocols.ghost.hadamard import Mask, hadamard, in_column, lit, shaded, solved
from twin.protocols.ghost.read_out import ReadOut
from twin.protocols.ghost.rules import Rules
from twin.stimuli.base import Floats

Read = Callable[[Floats], float]
Ground = Literal["dark", "mixed", "light"]
CARVING, STANDARD, LONG = 2.0, 1.0, 0.6
"""Knees for `level_for`. Carving must see a lone pixel; a long pattern has little noise, so it can be dim."""
_GROUND_SHARES = (0.2, 0.3, 0.4, 0.5)  # of the span, which the mean must keep above at each repeat
_DOUBT_A_LIT_PIXEL, _BETWEEN_CHECKS = 0.2, 8


@dataclass(eq=False)
class Scan:
    """`steps` has, for each pattern shown, that pattern and each pixel's light as it was known afterwards."""

    light: Floats
    steps: list[tuple[Mask, Floats]] = field(default_factory=list)
    finished: bool = True

    @property
    def picture(self) -> Floats:
        return shaded(self.light)

    @property
    def patterns(self) -> int:
        """Repeats count."""
        return len(self.steps)

    def note(self, pattern: Mask) -> None:
        self.steps.append((pattern, self.light.copy()))


def level_for(curve: Curve, size: int, knees: float) -> float:
    """The tiles' level at which a column with an average share of the object gives `knees` times the knee."""
    return min(1.0, knees * curve.knee * size)


def standard_patterns(size: int) -> list[Mask]:
    """Every Hadamard pattern, column by column (section 2.2.1)."""
    return [in_column(stripe, column) for column in range(size) for stripe in hadamard(size)]


def from_buckets(buckets: Floats, together: int = 1, ridge: float = 0.0) -> Scan:
    """The picture from the buckets of `standard_patterns`, of which `together` were shown at a time."""
    size = math.isqrt(buckets.size)
    scan, columns = Scan(np.zeros((size, size))), buckets.reshape(size, size).T
    for first, count in itertools.product(range(0, size, together), range(1, size + 1)):
        some, pattern = slice(first, first + together), np.zeros((size, size), bool)
        scan.light[:, some] = solved(hadamard(size)[:count], columns[:count, some], ridge)
        pattern[:, some] = hadamard(size)[count - 1, :, None]
        scan.note(pattern)
    return scan


def standard_scan(read: Read, curve: Curve, size: int, ridge: float = 0.0) -> Scan:
    level = level_for(curve, size, STANDARD)
    buckets = curve.light([read(lit(pattern, level)) for pattern in standard_patterns(size)])
    return from_buckets(buckets, ridge=ridge)


def standard_in_equal_time(
    calibration: Calibration, read_out: ReadOut, size: int, seconds: float, rules: Rules
) -> Scan:
    """All the patterns in `seconds`, pauses included. Each one's light is rounded up to whole cycles."""
    flash = calibration.flash
    rounds = math.ceil(seconds / size**2 / flash.period_s - 1e-9)
    light_s = seconds / size**2 / rounds - flash.pause_s
    cycles = max(1, math.ceil(light_s * flash.hertz - 1e-9))
    detector = calibration.detector(read_out, min(flash.seconds, cycles / flash.hertz))

    def read(tiles: Floats) -> float:
        return float(np.mean([detector.read(tiles) for _ in range(rounds)]))

    return standard_scan(read, detector.curve, size, rules.ridge(detector.curve) / rounds)


def carving_scan(read: Read, curve: Curve, size: int, rules: Rules, *, filmed: bool = True) -> Scan:
    """Section 2.2.2. Unless it is `filmed`, a column's light is worked out only at its end."""
    scan, level = Scan(np.zeros((size, size))), level_for(curve, size, CARVING)
    for column in range(size):
        carving = Carving(size)
        while (stripe := carving.next_pattern()) is not None:
            pattern = in_column(stripe, column)
            readings = [read(lit(pattern, level))]
            while (overlaps := rules.verdict(readings, curve)) is None:
                scan.note(pattern)
                readings.append(read(lit(pattern)))
            if overlaps:
                carving.keep(float(curve.light(readings[0])))
            else:
                carving.carve()
            if filmed or carving.next_pattern() is None:
                scan.light[:, column] = carving.light(rules.ridge(curve))
            scan.note(pattern)
    return scan


def probe_ground(read: Read, curve: Curve, size: int) -> tuple[Ground, Scan]:
    """It is dark if the corners stop the light, and light if the middles of the sides pass it as well."""
    from_middle, scan = np.abs(np.arange(size) - (size - 1) / 2), Scan(np.zeros((size, size)))
    edge, middle = from_middle > 0.375 * size - 0.5, from_middle < 0.125 * size + 0.5
    if not _passes(read, curve, np.outer(edge, edge), scan):
        return "dark", scan
    sides = np.outer(edge, middle) | np.outer(middle, edge)
    return "light" if _passes(read, curve, sides, scan) else "mixed", scan


def _passes(read: Read, curve: Curve, place: Mask, scan: Scan) -> bool:
    level, readings = min(1.0, 2 * curve.knee / place.mean()), []
    for needed in _GROUND_SHARES:
        readings.append(read(lit(place, level)))
        scan.note(place)
        if np.mean(readings) < curve.dark + needed * curve.span:
            return False
    return True


def bayesian_scan(
    read: Read, curve: Curve, size: int, doubt: float, most_patterns: int, negative: bool = False
) -> Scan:
    """Show the most informative pattern, until no more than `doubt` pixels are expected to be wrong.

    A few unlucky readings can leave a belief sure of too little. So it must also be sure of most of its
    shape, and the ground away from that must then read as dark. A `negative` has a light ground, on which a
    missed stroke would not show, so it gets at least as many patterns as there are pixels.
    """
    rng = np.random.default_rng(0)
    belief, scan = Belief(size, curve, rng, negative), Scan(np.zeros((size, size)), finished=False)
    shape, next_check = np.zeros((size, size), bool), 0
    while not scan.finished and scan.patterns < most_patterns:
        sure = belief.doubt <= min(doubt, _DOUBT_A_LIT_PIXEL * shape.sum()) and shape.any()
        if sure and negative and scan.patterns >= size**2:
            return Scan(scan.light, scan.steps)
        checking = sure and not negative and scan.patterns >= next_check
        pattern = _ground(shape) if checking else most_informative(belief, rng)
        belief.update(pattern, reading := read(lit(pattern, float(belief.levels(pattern.sum())))))
        shape, scan.light = belief.shape(), belief.picture()
        scan.note(pattern)
        if checking:
            scan.finished = reading < curve.dark + curve.span / 2
            next_check = scan.patterns + _BETWEEN_CHECKS
    return scan


def _ground(lit: Mask) -> Mask:
    """The pixels that touch no lit one."""
    from scipy.ndimage import binary_dilation

    near: Mask = binary_dilation(lit, np.ones((3, 3)))
    return ~near
