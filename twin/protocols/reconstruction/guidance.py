"""What the guidance scale does to the prior's samples (Li et al., Fig. 6d)."""

import functools
from typing import TYPE_CHECKING

import numpy as np

from twin.learn.image_features import unit_length
from twin.learn.reconstruction import metrics
from twin.learn.reconstruction.generator import Values
from twin.protocols.broadband.gallery import gallery
from twin.protocols.reconstruction.pipeline import Decoded, Pipeline
from twin.results import Plot, Result, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLUMNS = ("guidance", "similarity_to_eeg", "similarity_to_seen", "diversity", "embedding_two_way")
_LABELS = ("Cosine with EEG", "Cosine with seen", "Diversity")
_SAMPLES = 4


def guidance_effect(pipeline: Pipeline, decoded: Decoded, seen: Values, example: int) -> Result:
    """`seen` are the test pictures' embeddings. Test picture `example` is drawn from each of its samples."""
    if not (scales := sorted(set(pipeline.settings.guidance_scales))):
        return Result({})
    seed, rows, drawn = pipeline.settings.seed, [], {}
    for scale in scales:
        samples = decoded.prior.sample(np.tile(decoded.embeddings, (_SAMPLES, 1)), seed, guidance=scale)
        samples = samples.reshape(_SAMPLES, *seen.shape)
        rows.append((scale, *_measures(samples, decoded, seen)))
        pictures = [pipeline.pictures.test[example], *pipeline.generator.draw(samples[:, example], seed)]
        drawn[f"w = {scale:g}"] = np.array(pictures) / 255
    titles = ["seen", *(f"sample {n + 1}" for n in range(_SAMPLES))]
    return Result(
        {},
        {
            "guidance": Plot(
                functools.partial(_draw, np.array(rows)),
                f"The prior's samples, {_SAMPLES} for each test picture. Cosines are about the mean "
                "embedding, and diversity is one minus the cosine between samples from the same EEG.",
                (7.0, 2.4),
            ),
            "guidance_values": Table(COLUMNS, np.round(rows, 4).tolist(), "The same, in numbers."),
            "guidance_samples": gallery(drawn, "One test picture, chosen at random, at each scale.", titles),
        },
    )


def _measures(samples: Values, decoded: Decoded, seen: Values) -> list[float]:
    centre = decoded.prior.centre
    units, truth = unit_length(samples - centre), unit_length(seen - centre)
    given = unit_length(decoded.embeddings - decoded.prior.condition_centre)
    to_eeg, to_seen, to_next = (
        float(np.sum(units * other, axis=-1).mean()) for other in (given, truth, np.roll(units, 1, axis=0))
    )
    return [to_eeg, to_seen, 1 - to_next, float(np.mean([metrics.two_way(one @ truth.T) for one in units]))]


def _draw(rows: Values, figure: "Figure") -> None:
    for column, (axes, label) in enumerate(zip(figure.subplots(1, 3), _LABELS, strict=True), 1):
        axes.plot(rows[:, 0], rows[:, column], "o-")
        axes.set(xlabel="Guidance scale w", ylabel=label)
        axes.update_datalim([(rows[0, 0], 0)])
