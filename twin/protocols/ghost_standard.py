"""Ghost imaging with every Hadamard pattern, from each harmonic and from their sum (thesis section 2.1.5)."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from twin.errors import InputError
from twin.inputs.choices import check_choice
from twin.inputs.numbers import number, whole_number
from twin.protocols.broadband.gallery import gallery
from twin.protocols.common.trials import check_session
from twin.protocols.ghost import outcome
from twin.protocols.ghost.calibration import Detector, calibrate
from twin.protocols.ghost.flash import Flash
from twin.protocols.ghost.hadamard import checked_size
from twin.protocols.ghost.read_out import HARMONICS, ReadOut
from twin.protocols.ghost.rules import Rules
from twin.protocols.ghost.scans import LONG, Scan, from_buckets, level_for, standard_patterns
from twin.results import Result, scored_by
from twin.rig import Rig
from twin.stimuli.base import Floats

_HARMONICS = [f"ssim_harmonic_{order}" for order in range(1, HARMONICS + 1)]


def _score(result: Result, scene: Mapping[str, Any]) -> dict[str, float]:
    found = outcome.scores(result, scene)
    best = max(_HARMONICS, key=lambda name: found.get(name, 0.0))
    return outcome.with_gains(found, gain_of_sum=("ssim", best), gain_of_time=("ssim_long", "ssim_short"))


@scored_by(_score)
def ghost_standard(
    rig: Rig,
    *,
    sizes: tuple[int, ...] = (4, 8),
    seconds: tuple[float, ...] = (4.0, 8.0),
    short: float = 0.5,
    repeats: int = 3,
    hertz: float = 6.0,
    duty: float = 0.4,
    pause_s: float = 0.5,
    read_out: ReadOut = "matched",
    damping: float = 1.0,
    channel: str | None = None,
) -> Result:
    """Image one object at each of `sizes`, with its `seconds` a pattern and with `short` times as long."""
    if not sizes or len(sizes) != len(seconds):
        raise InputError(
            f"sizes has {len(sizes)} entries and seconds {len(seconds)}. Give one each an object."
        )
    sizes, repeats = tuple(map(checked_size, sizes)), whole_number("repeats", repeats, 1, 100)
    check_choice("read_out", read_out, ReadOut)
    rules = Rules(damping=damping)
    shares = {"short": number("short", short, 0.05, 1), "long": 1.0}
    for each in seconds:
        for share in shares.values():
            Flash(hertz, share * each, duty, pause_s, channel).check(rig)
    check_session(2 * repeats * sum(size**2 for size in sizes), max(seconds) + pause_s)

    pictures: dict[str, list[tuple[int, Floats]]] = defaultdict(list)
    rows = {}
    for index, (size, longest) in enumerate(zip(sizes, seconds, strict=True)):
        if index:
            rig.next_object()
        calibration = calibrate(rig, Flash(hertz, longest, duty, pause_s, channel), size)
        if not (detector := calibration.detector(read_out)).found:
            return outcome.blank(rig, detector, size)
        for name, share in [*shares.items()] * repeats:
            *singles, whole = _scans(calibration.detector(read_out, share * longest), detector, size, rules)
            for metric, scan in [
                ("ssim", whole),
                (f"ssim_{name}", whole),
                *zip(_HARMONICS, singles, strict=True),
            ]:
                pictures[metric].append((index, scan.picture))
            row = f"object {index + 1}, {share * longest:g} s"
            rows[row] = np.array([scan.picture for scan in (*singles, whole)])

    titles = [f"{order * hertz:g} Hz" for order in range(1, HARMONICS + 1)]
    return Result(
        {"response_found": 1, "patterns": 2 * repeats * sum(size**2 for size in sizes)},
        outcome.shown(whole, detector)
        | {
            "harmonics": gallery(
                rows, "From each harmonic and their sum, in the last repeat.", [*titles, "sum"]
            )
        },
        data=dict(pictures),
    )


def _scans(detector: Detector, longest: Detector, size: int, rules: Rules) -> list[Scan]:
    """One for each harmonic and one for their sum, from the same trials.

    Both lengths get one level and one ridge.
    """
    level = level_for(longest.curve, size, LONG)
    shown = (detector.flash.pattern(level * pattern) for pattern in standard_patterns(size))
    parts = np.array([detector.harmonics(pattern) for pattern in shown]) - detector.dark_parts
    return [
        from_buckets(buckets, ridge=rules.ridge(longest.curve)) for buckets in (*parts.T, parts.sum(axis=1))
    ]
