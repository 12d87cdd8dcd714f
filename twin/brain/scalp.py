"""Puts a subject on another montage. What is seen at Oz stays as it was; the head model gives the rest."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from twin.brain.head import Head, head
from twin.brain.subject import Subject, checked_channels, specs
from twin.errors import InputError, suggest

LOCAL_SHARE = 0.1  # of the 1/f power, which belongs to one electrode alone
ALPHA_CENTRE = np.array([0.0, -0.85, 0.53])  # parieto-occipital
_EYES = np.array([0.0, 0.97, -0.24])


def with_channels(subject: Subject, channels: Sequence[str]) -> Subject:
    """Names are matched in any letter case, and come back in their usual spelling."""
    names = checked_channels(channels)
    if has_channels(subject, names):
        rows = _rows(names, subject.channels, "")
        picked = {name: getattr(subject, name)[rows] for name, spec in specs() if "channel" in spec.axes}
        return subject.replace(channels=[subject.channels[row] for row in rows], **picked)
    if not subject.has_head_model:
        _rows(names, subject.channels, "this subject, who has no head model to reach others")
    model = head()
    rows, oz = _rows(names, model.names, "the 10-05 system"), model.names.index("Oz")
    at_oz = subject.with_channels(["Oz"])
    return at_oz.replace(
        channels=[model.names[row] for row in rows],
        mixing_uv=at_oz.mixing_uv * _source_patterns(model, subject.orientation, oz)[rows],
        **_background(at_oz, model, rows, oz),
        **_artefacts(at_oz, model, rows, oz),
    )


def has_channels(subject: Subject, channels: Sequence[str]) -> bool:
    return {name.casefold() for name in channels} <= {name.casefold() for name in subject.channels}


def _rows(names: Sequence[str], known: Sequence[str], where: str) -> list[int]:
    index = {name.casefold(): row for row, name in enumerate(known)}
    for name in names:
        if name.casefold() not in index:
            raise InputError(f"{name!r:.60} is not a channel of {where}. {suggest(name, known)}")
    return [index[name.casefold()] for name in names]


def _source_patterns(model: Head, orientation: NDArray[np.float64], oz: int) -> NDArray[np.float64]:
    patterns = np.einsum("esx,sx->es", model.sources, orientation)
    if np.any(np.abs(patterns[oz]) <= 0.05 * np.abs(patterns).max(axis=0)):
        raise InputError("orientation turns a source so that Oz hardly sees it. Point it further back.")
    return patterns / patterns[oz]


def _background(at_oz: Subject, model: Head, rows: list[int], oz: int) -> dict[str, Any]:
    """Generators that make both the 1/f and the alpha covariance, by diagonalising the two together."""
    everywhere = _covariance(model, np.ones(len(model.cortex_directions)), rows, oz)
    aperiodic = (1 - LOCAL_SHARE) * everywhere + LOCAL_SHARE * np.eye(len(rows))
    alpha = _covariance(model, np.exp(4 * model.cortex_directions @ ALPHA_CENTRE), rows, oz)
    root = np.linalg.cholesky(aperiodic)
    alpha_share, rotation = np.linalg.eigh(np.linalg.solve(root, np.linalg.solve(root, alpha).T))
    patterns = root @ rotation
    patterns *= np.sign(patterns[np.abs(patterns).argmax(axis=0), np.arange(len(rows))])  # eigh's signs vary

    power = at_oz.background_uv[0] ** 2
    share = power / power.sum() if power.any() else np.full(power.size, 1 / power.size)
    shapes = ("aperiodic", "exponent", "knee_hz", "floor")
    return {
        "background_uv": patterns * np.sqrt(power.sum()),
        "alpha": share @ at_oz.alpha * np.maximum(alpha_share, 0),
        **{name: np.full(len(rows), share @ getattr(at_oz, name)) for name in shapes},
    }


def _covariance(model: Head, power: NDArray[np.float64], rows: list[int], oz: int) -> NDArray[np.float64]:
    """Of independent dipoles with these powers, scaled to 1 at Oz."""
    lead = (model.cortex[[*rows, oz]] * np.sqrt(power)[:, None]).reshape(len(rows) + 1, -1)
    return lead[:-1] @ lead[:-1].T / (lead[-1] @ lead[-1])


def _artefacts(at_oz: Subject, model: Head, rows: list[int], oz: int) -> dict[str, Any]:
    """The eyes and muscles lie outside the head model, so their patterns simply fall off with distance."""
    blink = 0.03 + np.exp(3.5 * (model.directions @ _EYES - 1))
    muscle = 0.15 + np.exp(-3 * np.clip(model.directions[:, 2], 0, 1)) * (0.4 + model.directions[:, 0] ** 2)
    return {
        "blink_uv": at_oz.blink_uv * blink[rows] / blink[oz],
        "muscle_uv": at_oz.muscle_uv * muscle[rows] / muscle[oz],
    }
