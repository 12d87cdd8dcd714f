"""The SSVEP's energy over the light's level and frequency (thesis sections 2.1.3, 2.1.4 and 2.2.2)."""

import functools
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from twin.errors import InputError
from twin.inputs.numbers import number, whole_number
from twin.protocols.common.trials import check_session
from twin.protocols.ghost.curve import fit_curve
from twin.protocols.ghost.flash import DUTY, Flash
from twin.protocols.ghost.read_out import HARMONICS, harmonics
from twin.results import Plot, Result, Table
from twin.rig import Rig
from twin.stimuli.base import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Amplitudes = Mapping[float, Floats]
"""By frequency: (levels, repeats, harmonics), in microvolts."""
_LINEAR_UP_TO = 0.8  # of the curve's span


def intensity_calibration(
    rig: Rig,
    *,
    levels: tuple[float, ...] = (0.0, 0.05, 0.1, 0.2, 0.3, 0.5, 0.75, 1.0),
    hertz: float = 6.0,
    second_hertz: float = 15.0,
    repeats: int = 30,
    map_frequencies: tuple[float, ...] = (3.0, 8.0, 10.0, 12.0, 20.0),
    map_repeats: int = 3,
    seconds: float = 5.0,
    duty: float = DUTY,
    pause_s: float = 0.5,
    order_seed: int = 0,
    channel: str | None = None,
) -> Result:
    """Flicker each level at each frequency, in random order, and sum the amplitudes of four harmonics.

    `hertz` and `second_hertz` get `repeats` trials a level. The others only fill the heat maps.
    """
    steps = np.unique([number("levels", level, 0, 1) for level in levels])
    if len(steps) < 4 or steps[0]:
        raise InputError("levels needs 0 and at least three others, such as [0, 0.1, 0.3, 1].")
    counts = dict.fromkeys(map_frequencies, whole_number("map_repeats", map_repeats, 1, 1000))
    counts |= dict.fromkeys((hertz, second_hertz), whole_number("repeats", repeats, 3, 1000))
    number("duty", duty, 0.01, 0.5)
    flashes = {each: _flash(rig, each, seconds, duty, pause_s, channel) for each in sorted(counts)}
    check_session(len(steps) * sum(counts.values()), seconds + pause_s)

    found = {each: np.zeros((len(steps), counts[each], HARMONICS)) for each in flashes}
    trials = [(each, *place) for each in flashes for place in np.ndindex(len(steps), counts[each])]
    for turn in np.random.default_rng(whole_number("order_seed", order_seed, 0)).permutation(len(trials)):
        each, step, repeat = trials[turn]
        stimulus = flashes[each].uniform(steps[step], rig.light_rate)
        signal = flashes[each].record(rig, stimulus, f"{each:g} Hz at {steps[step]:g}")
        found[each][step, repeat] = np.abs(harmonics(signal, rig.fs, each))
    return _result(steps, found, hertz, second_hertz)


def _flash(rig: Rig, hertz: float, seconds: float, duty: float, pause_s: float, channel: str | None) -> Flash:
    """A flash lasts at least one frame, so the fastest flickers may have a longer duty."""
    least = min(0.5, number("hertz", hertz, 1) / rig.light_rate)
    (flash := Flash(hertz, seconds, max(duty, least), pause_s, channel)).check(rig)
    return flash


def curve_metrics(levels: Floats, energies: Floats) -> dict[str, float]:
    """`energies` is (levels, repeats), and the first level is dark."""
    mean, sigma = energies.mean(axis=1) + 1e-12, energies.std(axis=1, ddof=1)
    curve = fit_curve(levels.repeat(energies.shape[1]), energies.ravel())
    half = float(np.interp(levels[-1] / 2, levels, mean))
    centred = mean - mean.mean()
    return {
        "dark_uv": float(mean[0]),
        "threshold_uv": float(mean[0] + 2 * sigma[0]),
        "rise": float(mean.max() / mean[0]),
        "late_rise": float((mean[-1] - half) / (np.ptp(mean) or 1.0)),
        "linear_to": float(min(levels[-1], curve.knee * np.arctanh(_LINEAR_UP_TO))),
        "noise_ratio": float(centred @ sigma / (centred @ centred or 1.0)),
        "sigma_over_mean": float(np.mean(sigma / mean)),
    }


def _result(levels: Floats, found: Amplitudes, hertz: float, second_hertz: float) -> Result:
    energies = {each: amplitudes.sum(axis=2) for each, amplitudes in found.items()}
    ranks = energies[second_hertz].mean(axis=1).argsort().argsort()
    monotonic = float(np.corrcoef(ranks, np.arange(len(levels)))[0, 1])
    curves = {each: energies[each] for each in (hertz, second_hertz)}
    rows = [
        [each, float(level), len(trials), *np.round([trials.mean(), trials.std()], 3).tolist()]
        for each, by_level in energies.items()
        for level, trials in zip(levels, by_level, strict=True)
    ]
    of_power = curve_metrics(levels, np.sum(found[hertz] ** 2, axis=2))["noise_ratio"]
    metrics = curve_metrics(levels, energies[hertz]) | {"noise_ratio_power": of_power, "monotonic": monotonic}
    return Result(
        metrics,
        {
            "curves": Plot(
                functools.partial(_draw_curves, levels, curves, metrics["threshold_uv"]),
                "Mean energy with its standard deviation, and the one against the other.",
            ),
            "heat_maps": Plot(
                functools.partial(_draw_maps, levels.tolist(), found), "Mean amplitude, in µV.", (7.0, 4.6)
            ),
            "energies": Table(("hertz", "level", "trials", "mean_uv", "sigma_uv"), rows, "The SSVEP energy."),
        },
    )


def _draw_curves(levels: Floats, curves: Mapping[float, Floats], threshold: float, figure: "Figure") -> None:
    left, right = figure.subplots(1, 2)
    for hertz, energies in curves.items():
        mean, sigma = energies.mean(axis=1), energies.std(axis=1, ddof=1)
        left.errorbar(levels, mean, sigma, marker="o", capsize=2, label=f"{hertz:g} Hz")
        right.plot(mean, sigma, "o")
    left.axhline(threshold, color="C0", linestyle="--", linewidth=0.8, label="threshold")
    left.set(xlabel="Level", ylabel="SSVEP energy (µV)")
    right.set(xlabel="Mean (µV)", ylabel="Standard deviation (µV)", xlim=(0, None), ylim=(0, None))
    left.legend()


def _draw_maps(levels: Sequence[float], found: Amplitudes, figure: "Figure") -> None:
    means = np.array([amplitudes.mean(axis=1) for amplitudes in found.values()])
    maps = {f"Harmonic {order + 1}": means[..., order] for order in range(HARMONICS)}
    for place, (title, values) in enumerate((maps | {"Sum": means.sum(axis=2)}).items()):
        axes = figure.add_subplot(2, 3, place + 1)
        figure.colorbar(axes.imshow(values, origin="lower", aspect="auto", vmin=0))
        axes.set_xticks(range(len(levels)), [f"{level:g}" for level in levels], rotation=90)
        axes.set_yticks(range(len(found)), [f"{hertz:g}" for hertz in found])
        axes.set(title=title, xlabel="Level", ylabel="Flicker (Hz)")
        axes.grid(False)
