"""Where synthetic windows come from. Each source gives (folds, classes, count, samples), in the band."""

from collections.abc import Sequence

import numpy as np

from twin.inputs.progress import steps
from twin.protocols.augmentation.folds import Fold
from twin.protocols.augmentation.plan import Plan
from twin.protocols.augmentation.windows import FS, REST, SAMPLES, WINDOW_S, Windows, in_band
from twin.stimuli.base import Floats

_MARGIN = SAMPLES // 4  # on each side of a simulated window, for the filter to settle


def from_gans(windows: Windows, folds: Sequence[Fold], count: int, plan: Plan, seed: int) -> Floats:
    from twin.learn.window_gan import RECIPES, imitate

    sets = [windows.filtered[side.seen] for fold in folds for side in fold.values()]
    return imitate(sets, count, RECIPES[plan.scale], seed).reshape(len(folds), -1, count, SAMPLES)


def from_twins(windows: Windows, folds: Sequence[Fold], count: int, plan: Plan, seed: int) -> Floats:
    numbered = enumerate(steps(folds, "Fitting twins"))
    return np.array([_from_twin(windows, fold, count, plan, seed + number) for number, fold in numbered])


def _from_twin(windows: Windows, fold: Fold, count: int, plan: Plan, seed: int) -> Floats:
    """The twin gets the windows that the GANs get, but unfiltered, since it models the whole spectrum."""
    from twin.brain.fitting import fit_subject
    from twin.brain.fitting.rehearsal import rehearse
    from twin.recordings import Event, Recording

    rows = np.sort(np.concatenate([side.seen for side in fold.values()]))
    code = {hertz: str(number) for number, hertz in enumerate(fold)}
    events = tuple(Event(place * SAMPLES, code[hertz]) for place, hertz in enumerate(windows.hertz[rows]))
    volts = 1e-6 * windows.raw[rows].reshape(1, -1)
    subject = fit_subject(
        Recording(volts, FS, ("Oz",), events, source="The training windows"),
        {code[hertz]: hertz for hertz in plan.flickers},
        rest=code.get(REST),
        start_s=0,
        window_s=WINDOW_S,
        waveform=plan.waveform,
    ).subject
    shown, seconds = np.repeat(list(fold), count), WINDOW_S + 2 * _MARGIN / FS
    drawn = rehearse(subject, shown, seconds, FS, plan.waveform, seed)
    return in_band(drawn)[..., _MARGIN:-_MARGIN].reshape(len(fold), count, SAMPLES)
