"""The scores of each pipe, and its pictures beside those that were seen."""

import numpy as np
from numpy.typing import NDArray

from twin.learn.reconstruction import metrics
from twin.learn.reconstruction.generator import Pictures
from twin.learn.reconstruction.judge import Judge
from twin.protocols.broadband.gallery import gallery
from twin.protocols.reconstruction.pipeline import Drawn, Pipeline
from twin.results import Artefact, Picture, Result, Table

PIPES = {
    "low_level": "low level alone",
    "one_stage": "one stage",
    "two_stage": "two stages",
    "with_low_level": "with low level",
    "with_captions": "with captions",
    "ceiling": "ceiling (no EEG)",
}
_ACROSS, _MOST_TILED = 10, 200


def outcome(
    pipeline: Pipeline, drawn: Drawn, ceiling: Pictures, judge: Judge, order: NDArray[np.intp]
) -> Result:
    """Test pictures are shown in `order`, which is random."""
    seen, final = pipeline.pictures.test, list(drawn.pictures)[-1]
    made = drawn.pictures | {"ceiling": ceiling}
    verdicts = judge.verdicts(made, seen)
    rows = {"seen": seen} | {PIPES[name]: pictures for name, pictures in made.items()}
    artefacts: dict[str, Artefact] = {
        "pipes": gallery(
            {name: pictures[order[:_ACROSS]] / 255 for name, pictures in rows.items()},
            f'Test pictures chosen at random. The metrics are of the row "{PIPES[final]}". '
            "The ceiling is drawn from the seen picture's own embedding and latent.",
        ),
        "reconstruction": Picture(
            _tiled(seen[order[:_MOST_TILED]], made[final][order[:_MOST_TILED]]),
            "Test pictures in random order, each above its reconstruction.",
        ),
        "scores": Table(
            ["pipe", *verdicts[final].scores],
            [[PIPES[name], *np.round([*one.scores.values()], 4).tolist()] for name, one in verdicts.items()],
            f"Each pipe over all {len(seen)} test pictures.",
        ),
    }
    if drawn.captions:
        names = [pipeline.pictures.names[label] for label in pipeline.pictures.test_labels]
        captions = [(names[row], drawn.captions[row]) for row in order]
        artefacts["captions"] = Table(["category", "caption"], captions, "What GIT wrote from the EEG.")
    shuffles = np.random.default_rng(pipeline.settings.seed)
    return Result(
        verdicts[final].scores
        | {"two_way_p": metrics.two_way_p(verdicts[final].similarities, shuffles)}
        | {
            f"{name}_two_way": verdict.scores["two_way"]
            for name, verdict in verdicts.items()
            if name != final
        },
        artefacts,
        [
            f"Two-way identification (chance 0.5) and feature distance use {pipeline.settings.judge}. "
            f"The training targets came from {pipeline.settings.image_model}."
        ],
    )


def _tiled(seen: Pictures, made: Pictures) -> Pictures:
    across, gap = min(_ACROSS, len(seen)), seen.shape[1] // 8
    pairs = np.concatenate([seen, made], axis=1)
    pairs = np.pad(pairs, ((0, -len(seen) % across), (gap, gap), (1, 1), (0, 0)), constant_values=255)
    return np.vstack([np.hstack(list(row)) for row in pairs.reshape(-1, across, *pairs.shape[1:])])
