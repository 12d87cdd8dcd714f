"""The metrics, figures and tables of a vep-booster run."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from twin.protocols.booster import figures
from twin.protocols.booster.pictures import SHEET, framed, sheet
from twin.protocols.booster.responses import AVERAGED, Block, rise, rise_error, scores
from twin.protocols.booster.session import Session
from twin.protocols.broadband.gallery import gallery
from twin.results import Artefact, Picture, Result, Table
from twin.stimuli.pixels import Pixels

_NOTES = (
    f"An amplitude is that of the flicker's frequency in an average of {AVERAGED} trials, as an rms over the "
    "channels. The background left in such an average is part of it, so gains are on the low side.",
    "Stripes and checks that flash a few times a second can cause a seizure.",
)
_MATCHED = (
    "A random search with as many trials did as well or better, so this gain is no credit to the search."
)


@dataclass(frozen=True)
class Check:
    """The fresh trials. `sets` has the pictures of `block` by name: first, final, photographs and random."""

    sets: Mapping[str, Pixels]
    block: Block

    @property
    def places(self) -> dict[str, slice]:
        ends = itertools.accumulate(map(len, self.sets.values()), initial=0)
        return {name: slice(*span) for name, span in zip(self.sets, itertools.pairwise(ends), strict=True)}


def outcome(
    session: Session, searches: Mapping[str, Sequence[Block]], check: Check, extra: Mapping[str, Artefact]
) -> Result:
    """The search itself comes first in `searches`, and then its control."""
    blocks, amplitudes = next(iter(searches.values())), check.block.amplitudes_uv()
    fresh = {name: amplitudes[place] for name, place in check.places.items()}
    artefacts: dict[str, Artefact] = {
        "evolution": figures.evolution(blocks),
        "progress": figures.progress(searches, fresh),
        "compared": gallery(
            {name: framed(pictures) / 255 for name, pictures in check.sets.items()},
            "The pictures of the fresh trials.",
        ),
        "heat_map": figures.heat_map(searches),
        "waveforms": figures.waveforms(blocks, session.times_s, session.display.hertz),
        "scalp_maps": figures.scalp_maps(blocks, session.channels),
        "best": Picture(check.sets["final"][0], "The picture that the search scored highest."),
        SHEET: sheet(check.sets["first"], check.sets["final"]),
        "responses": _table(searches, check),
    }
    metrics = _metrics(blocks, check)
    is_matched = metrics.get("random_gain", -np.inf) > metrics["gain"] - metrics["gain_error"]
    return Result(metrics, {**artefacts, **extra}, [_MATCHED, *_NOTES] if is_matched else _NOTES)


def _metrics(blocks: Sequence[Block], check: Check) -> dict[str, float]:
    places, amplitudes, snrs = check.places, check.block.amplitudes_uv(), check.block.snrs()
    first, final = places["first"], places["final"]
    metrics = {
        "gain": rise(amplitudes, final, first),
        "gain_error": rise_error(check.block, final, first),
        "best_gain": rise(amplitudes, slice(final.start, final.start + 1), first),
        "single_trial_gain": rise(check.block.amplitudes_uv(averaged=1), final, first),
        "snr_gain": rise(snrs, final, first),
        "photograph_gain": rise(amplitudes, places["photographs"], first),
        "gain_over_photographs": rise(amplitudes, final, places["photographs"]),
    }
    if "random" in places:
        metrics["random_gain"] = rise(amplitudes, places["random"], first)
    for name in ("first", "final"):
        metrics[f"{name}_uv"] = float(amplitudes[places[name]].mean())
        metrics[f"{name}_snr"] = float(snrs[places[name]].mean())
    return metrics | {"search_minutes": sum(block.seconds for block in blocks) / 60}


def _table(searches: Mapping[str, Sequence[Block]], check: Check) -> Table:
    def cells(block: Block) -> list[list[float]]:
        figures = np.round([block.amplitudes_uv(), block.snrs(), scores([block])], 3).T.tolist()
        return [[count, *row] for count, row in zip(block.counts.tolist(), figures, strict=True)]

    rows: list[Sequence[object]] = []
    for name, place in check.places.items():
        rows += [(f"fresh {name}", "", at, *row) for at, row in enumerate(cells(check.block)[place], 1)]
    for name, blocks in searches.items():
        for number, block in enumerate(blocks, 1):
            rows += [(name, number, at, *row) for at, row in enumerate(cells(block), 1)]
    columns = ("stage", "iteration", "picture", "trials", "amplitude_uv", "snr", "score")
    return Table(columns, rows, "Every picture that was shown. A score holds within its own block of trials.")
