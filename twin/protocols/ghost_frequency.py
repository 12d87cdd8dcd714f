"""Ghost imaging with several patterns at once, each on its own frequency (thesis section 5.3.4)."""

import dataclasses
import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from twin.errors import InputError
from twin.inputs.numbers import number
from twin.protocols.broadband.gallery import gallery
from twin.protocols.ghost import outcome
from twin.protocols.ghost.calibration import calibrate
from twin.protocols.ghost.flash import Flash
from twin.protocols.ghost.hadamard import checked_size, hadamard, in_column, lit
from twin.protocols.ghost.read_out import Phasors, phasors
from twin.protocols.ghost.rules import Rules
from twin.protocols.ghost.scans import LONG, from_buckets, level_for, standard_scan
from twin.results import Result, scored_by
from twin.rig import Rig
from twin.stimuli import Patterns
from twin.stimuli.base import Floats

_GAIN_TRIALS = 24


def _score(result: Result, scene: Mapping[str, Any]) -> dict[str, float]:
    return outcome.with_gains(outcome.scores(result, scene), gain_over_sequential=("ssim", "ssim_sequential"))


@scored_by(_score)
def ghost_frequency(
    rig: Rig,
    *,
    frequencies: tuple[float, ...] = (12.0, 12.5, 14.0, 15.0),
    size: int = 8,
    seconds: float = 16.0,
    pause_s: float = 0.5,
    channel: str | None = None,
) -> Result:
    """Scan as many columns at once as there are `frequencies`; then one by one in the same time.

    No two of the default frequencies are as far apart as two others, so no third-order product falls on one.
    """
    size = checked_size(size)
    flashes = _checked_flashes(rig, frequencies, size, Flash(6.0, seconds, 0.5, pause_s, channel))
    alone = _in_equal_time(flashes)

    detector = calibrate(rig, alone, size).detector("matched")
    if not detector.found:
        return outcome.blank(rig, detector, size, "ssim")
    # The tones share one linear range, and add up in it as their powers do.
    dimming = 1 / np.sqrt(len(flashes))
    gains = _gains(rig, flashes, size, min(dimming * detector.curve.knee, 1 / len(flashes)))
    buckets = (_scan(rig, flashes, size, dimming * level_for(detector.curve, size, LONG)) / gains).real
    ridge = Rules().ridge(detector.curve)
    scan = from_buckets(buckets.swapaxes(1, 2).ravel(), len(flashes), ridge)
    sequential = standard_scan(detector.read, detector.curve, size, ridge).picture

    rows = {"at once": scan.picture[None], "one by one": sequential[None]}
    return Result(
        {"response_found": 1, "patterns": scan.patterns, "scan_seconds": scan.patterns * flashes[0].period_s},
        outcome.shown(scan, detector) | {"methods": gallery(rows, "Both ways, in equal time.")},
        data={"ssim": [(0, scan.picture)], "ssim_sequential": [(0, sequential)]},
    )


def _checked_flashes(rig: Rig, frequencies: Sequence[float], size: int, flash: Flash) -> list[Flash]:
    if len(frequencies) < 2 or size % len(frequencies):
        raise InputError(
            f"frequencies has {len(frequencies)} entries. Give two or more, in a number that divides the "
            f"{size} columns."
        )
    flashes = [dataclasses.replace(flash, hertz=number("frequencies", hertz, 1)) for hertz in frequencies]
    for each in flashes:
        each.check(rig)
    if (gap := np.diff(np.sort(frequencies)).min()) * flash.seconds < 1 - 1e-9:
        raise InputError(
            f"Two frequencies are {gap:g} Hz apart, and {flash.seconds:g} s can tell only "
            f"{1 / flash.seconds:.3g} Hz. Spread them, or raise seconds."
        )
    for low, high in itertools.combinations(sorted(frequencies), 2):
        if abs(high - low * round(high / low)) * flash.seconds < 1 - 1e-9:
            raise InputError(
                f"{high:g} Hz lies on a harmonic of {low:g} Hz, so their columns would mix. Move one of them."
            )
    return flashes


def _in_equal_time(flashes: Sequence[Flash]) -> Flash:
    """For one pattern at a time, with a pause after each."""
    first = flashes[0]
    seconds = first.period_s / len(flashes) - first.pause_s
    if seconds * first.hertz < 1:
        raise InputError(
            f"seconds = {first.seconds:g} leaves the sequential scan no light between its pauses. "
            "Raise seconds, or lower pause_s."
        )
    return dataclasses.replace(first, seconds=seconds)


def _read(rig: Rig, flashes: Sequence[Flash], tiles: Sequence[Floats], label: str) -> Phasors:
    together = Patterns(flash.pattern(own) for flash, own in zip(flashes, tiles, strict=True))
    return phasors(flashes[0].record(rig, together, label), rig.fs, [flash.hertz for flash in flashes])


def _gains(rig: Rig, flashes: Sequence[Flash], size: int, top: float) -> Phasors:
    """The response to a unit of light at each frequency, measured while the others are on too."""
    levels = np.random.default_rng(0).uniform(0, top, (_GAIN_TRIALS, len(flashes)))
    found = [
        _read(rig, flashes, [np.full((size, size), one) for one in row], "calibration") for row in levels
    ]
    gains: Phasors = np.sum(levels * np.array(found), axis=0) / np.sum(levels**2, axis=0)
    return gains


def _scan(rig: Rig, flashes: Sequence[Flash], size: int, level: float) -> Phasors:
    """(groups of columns, Hadamard patterns, columns of a group)."""
    return np.array(
        [
            [
                _read(rig, flashes, [lit(in_column(stripe, column), level) for column in group], "pattern")
                for stripe in hadamard(size)
            ]
            for group in np.arange(size).reshape(-1, len(flashes))
        ]
    )
