"""Can synthetic EEG stand in for part of a calibration? (Figueiredo et al.)"""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from twin.inputs.numbers import number, whole_number
from twin.learn import Scale
from twin.protocols.augmentation.comparison import compare
from twin.protocols.augmentation.outcome import Outcome
from twin.protocols.augmentation.plan import LearnFrom, Plan, Waveform
from twin.protocols.augmentation.windows import BAND, WINDOW_S, Windows, class_name, cut_windows
from twin.protocols.common.spectra import check_readable
from twin.protocols.common.trials import (
    check_session,
    microvolts,
    occipital,
    present_or_exclude,
    require_trials,
)
from twin.results import Result
from twin.rig import Focus, Rig
from twin.stimuli import Flicker

FREQUENCIES = (6.0, 10.0, 12.0, 15.0)
_PARTICIPANTS = {"quick": 1, "paper": 32}


def gan_augmentation(
    rig: Rig,
    *,
    participants: int | None = None,
    frequencies: Sequence[float] = FREQUENCIES,
    pair: Sequence[float] | None = None,
    trials: int = 8,
    seconds: float = 12.0,
    rest_s: float = 2.0,
    waveform: Waveform = "square",
    channel: str | None = None,
    folds: int = 4,
    repeats: int = 20,
    learn_from: LearnFrom = "training",
    scale: Scale = "quick",
    split_seed: int = 0,
) -> Result:
    """Record `trials` of each frequency from each participant, then compare the three arms."""
    classes = [number("frequencies", hertz, *BAND) for hertz in frequencies]
    plan = Plan(classes, pair, folds, repeats, learn_from, scale, waveform, split_seed)
    seats = whole_number(
        "participants", _PARTICIPANTS[scale] if participants is None else participants, 1, 100
    )
    trials, seconds = whole_number("trials", trials, 1), number("seconds", seconds, WINDOW_S)
    plan.check_amount(dict.fromkeys(classes, trials), int(seconds / WINDOW_S))
    check_session(seats * trials * len(classes), seconds + number("rest_s", rest_s, 0, 600))
    lights = {hertz: Flicker(hertz, seconds, waveform=waveform) for hertz in classes}
    rig.check(*lights.values())
    check_readable(rig, BAND[1])
    row, rng = occipital(rig.channels, channel), np.random.default_rng(split_seed)

    recorded = []
    for seat in range(seats):
        if seat:
            rig.next_participant()
        order = np.concatenate([rng.permutation(classes) for _ in range(trials)]).tolist()
        recorded.append(_calibration(rig, lights, order, rest_s, row, plan))
    rig.stop()  # nobody waits under the light while the networks train
    return Outcome(plan, [compare(windows, plan, seat) for seat, windows in enumerate(recorded)]).result()


def _calibration(
    rig: Rig, lights: Mapping[float, Flicker], order: Sequence[float], rest_s: float, row: int, plan: Plan
) -> Windows:
    rig.instruct(Focus())
    signals, shown = [], []
    for hertz in order:
        rig.wait(rest_s)
        if trial := present_or_exclude(rig, lights[hertz], label=class_name(hertz)):
            signals.append((microvolts(trial, row), trial.fs))
            shown.append(hertz)
    kept, windows_each = Counter(shown), int(lights[order[0]].seconds / WINDOW_S)
    require_trials(rig, min(kept[hertz] for hertz in lights), plan.fewest_trials(windows_each))
    return cut_windows(signals, shown)
