"""Getting a usable trial out of a rig."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from twin.errors import DeviceError, InputError, suggest
from twin.inputs import limits
from twin.rig import Rig, Trial
from twin.stimuli import Stimulus

ATTEMPTS = 3
_NEAREST_OZ = ("oz", "poz", "o1", "o2", "iz", "po3", "po4", "pz")


def present_intact(rig: Rig, stimulus: Stimulus, *, label: str | None = None) -> Trial:
    """Present a stimulus, and again if the trial is damaged. If every attempt is, keep the least damaged."""
    trial = _attempt(rig, stimulus, label)
    if trial.damaged:
        rig.warn(f"A trial was damaged {ATTEMPTS} times in a row. The least damaged attempt was used.")
    return trial


def present_or_exclude(rig: Rig, stimulus: Stimulus, *, label: str | None = None) -> Trial | None:
    """As `present_intact`, for a trial that the analysis can do without: None if every attempt is damaged."""
    trial = _attempt(rig, stimulus, label)
    if trial.damaged:
        rig.warn(f"A trial was damaged {ATTEMPTS} times in a row, and was excluded.")
        return None
    return trial


def require_trials(rig: Rig, kept: int, needed: int) -> None:
    """End the run if exclusions have left too little to analyse."""
    if kept < needed:
        cause = next(iter(rig.warnings), "")
        raise DeviceError(f"Only {kept} trials were undamaged, and the analysis needs {needed}. {cause}")


def check_session(trials: int, seconds_each: float) -> None:
    """Refuse now a session that the rig would end part of the way through."""
    if trials * seconds_each > limits.RUN_SECONDS:
        raise InputError(
            f"{trials} trials of {seconds_each:g} s would take the run past the limit of "
            f"{limits.RUN_SECONDS / 3600:g} hours. Use fewer or shorter trials."
        )


def _attempt(rig: Rig, stimulus: Stimulus, label: str | None) -> Trial:
    trials = [rig.present(stimulus, label=label)]
    while trials[-1].damaged and len(trials) < ATTEMPTS:
        rig.warn("A damaged trial was repeated.")
        trials.append(rig.present(stimulus, label=label))
    return min(trials, key=lambda trial: (trial.damaged, len(trial.problems)))


def occipital(channels: Sequence[str], name: str | None = None) -> int:
    """The row of the named channel; with no name, of Oz or its nearest neighbour, or else the first."""
    folded = [channel.casefold() for channel in channels]
    if name is None:
        return next((folded.index(near) for near in _NEAREST_OZ if near in folded), 0)
    if name.casefold() not in folded:
        raise InputError(f"channel: the rig has no channel {name!r:.60}. {suggest(name, channels)}")
    return folded.index(name.casefold())


def microvolts(trial: Trial, row: int | list[int]) -> NDArray[np.float64]:
    """One channel or several, less offset and linear drift, which would leak into every bin of a spectrum."""
    signal = 1e6 * trial.eeg[row]
    ramp = np.linspace(-1, 1, signal.shape[-1])
    return signal - signal.mean(axis=-1, keepdims=True) - ramp * (signal @ ramp)[..., None] / (ramp @ ramp)
