"""The VEP Booster's check in cortex (Luo et al., 2024, section 3.6): first and last pictures, on a probe."""

import functools
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from twin.inputs import limits
from twin.inputs.numbers import whole_number
from twin.protocols.booster.diversity import SHOWN
from twin.protocols.booster.pictures import framed, read_sheet
from twin.protocols.booster.responses import Block, rise, rise_error
from twin.protocols.booster.session import GAP_S, Display, Session
from twin.protocols.common.trials import check_session
from twin.results import Plot, Result, Table
from twin.rig import Rig

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FIRST, _LAST = slice(SHOWN), slice(SHOWN, None)
_CLEAR_SNR = 2.0
_NOTE = "On the twin, the probe reads the same model of vision as the EEG, so it is no independent evidence."


def vep_booster_lfp(
    rig: Rig,
    *,
    images: Path | None = None,
    repeats: int = 50,
    hertz: float = 4.0,
    seconds: float = 1.0,
    width_deg: float = 6.0,
    background: float = 0.0,
    order_seed: int = 0,
) -> Result:
    """Show the five first and five last pictures of a vep-booster run in turn, and average every channel."""
    repeats = whole_number("repeats", repeats, 3, 1000)
    rng = np.random.default_rng(whole_number("order_seed", order_seed, 0, limits.SEED))
    session = Session(rig, Display(hertz, seconds, width_deg, background), range(len(rig.channels)), rest_s=0)
    pictures = read_sheet(images)
    check_session(len(pictures) * repeats, seconds + GAP_S)

    block = session.block("cortex", pictures, [(len(pictures), repeats)], rng)

    # The paper judges which responses are clear in the average of all the repeats.
    amplitudes, snrs = block.amplitudes_uv(), block.snrs(averaged=repeats)
    metrics = {
        "gain": rise(amplitudes, _LAST, _FIRST),
        "gain_error": rise_error(block, _LAST, _FIRST),
        "first_uv": float(amplitudes[_FIRST].mean()),
        "last_uv": float(amplitudes[_LAST].mean()),
        "first_clear": int((snrs[_FIRST] > _CLEAR_SNR).sum()),
        "last_clear": int((snrs[_LAST] > _CLEAR_SNR).sum()),
    }
    names = [f"{which} {place + 1}" for which in ("first", "last") for place in range(SHOWN)]
    rows = zip(
        names, block.counts.tolist(), amplitudes.round(2).tolist(), snrs.round(2).tolist(), strict=True
    )
    caption = "Each picture, its amplitude, and below it the mean response of every channel."
    return Result(
        metrics,
        {
            "lfp": Plot(functools.partial(_draw, block, names, seconds), caption, (7.0, 6.0)),
            "responses": Table(("picture", "trials", "amplitude_uv", "snr"), list(rows)),
        },
        [_NOTE],
    )


def _draw(block: Block, names: list[str], seconds: float, figure: "Figure") -> None:
    grid = figure.subplots(4, SHOWN, height_ratios=[1, 2.2, 1, 2.2])
    reach, amplitudes = np.percentile(np.abs(block.waves_uv), 99.9), block.amplitudes_uv()
    extent = (0, seconds, block.waves_uv.shape[1] + 0.5, 0.5)
    for place, (above, below) in enumerate(zip(grid[::2].flat, grid[1::2].flat, strict=True)):
        above.imshow(framed(block.pictures[place]))
        above.set_title(f"{names[place]}: {amplitudes[place]:.3g} µV", loc="center", size=8)
        above.set_axis_off()
        image = below.imshow(
            block.waves_uv[place], "RdBu_r", aspect="auto", vmin=-reach, vmax=reach, extent=extent
        )
        below.tick_params(labelleft=place % SHOWN == 0)
        below.grid(False)
    figure.supxlabel("Time (s)", size="medium")
    figure.supylabel("Channel", size="medium")
    figure.colorbar(image, ax=grid, label="LFP (µV)", shrink=0.5)
