"""A person's sources as dipoles in the spherical head, and their patterns at the electrodes."""

from typing import NamedTuple

import numpy as np

from twin.brain.head import Head, head, unit
from twin.brain.subject import SOURCES, Subject
from twin.brain.vision.anatomy import AREAS, EARLY
from twin.brain.vision.wiring import wired
from twin.stimuli.base import Floats

NAMES = (*(f"luminance {number + 1}" for number in range(SOURCES)), *(area.name for area in AREAS))
"""The rows of `Seat.read_sources`."""
_PATCH_RAD, _SCATTER_RAD = 0.1, 0.06
_FOLDING, _EARLY_FOLDING = 0.55, 0.12  # standard deviations of a dipole's random tilt


class Dipoles(NamedTuple):
    """In the order of `NAMES`, and MNE's head coordinates. Activity times `moments_am` is the dipole."""

    positions_m: Floats  # (sources, 3)
    moments_am: Floats  # (sources, 3)
    centre_m: Floats  # of the sphere
    radius_m: float


def dipoles(subject: Subject) -> Dipoles:
    """What a model of another instrument, such as MEG, needs in order to read the same sources."""
    model = head()
    patches, moments_am, _ = _areas(subject, model)
    places = model.cortex_depth * unit(patches @ model.cortex_directions)
    positions_m = model.centre_m + model.radius_m * np.concatenate([model.source_places, places])
    moments_am = np.concatenate([_luminance_moments(subject, model), moments_am])
    return Dipoles(positions_m, moments_am, model.centre_m, model.radius_m)


def scalp_patterns(subject: Subject) -> Floats:
    """(channels, areas): microvolts for an activity of 1, which is 1 at the best place on the scalp."""
    model = head()
    rows = _rows(subject, model)
    return _without_a_head(subject) if rows is None else _areas(subject, model)[2][rows]


def _rows(subject: Subject, model: Head) -> list[int] | None:
    index = {name.casefold(): row for row, name in enumerate(model.names)}
    names = [name.casefold() for name in subject.channels]
    return [index[name] for name in names] if set(names) <= index.keys() else None


def _areas(subject: Subject, model: Head) -> tuple[Floats, Floats, Floats]:
    """Each area's weights on the cortex's dipoles, its moment, and its pattern at every electrode."""
    usual = unit(np.array([area.direction for area in AREAS]))
    directions = unit(usual + _SCATTER_RAD * wired(subject, "places", *usual.shape))
    patches = np.exp((directions @ model.cortex_directions.T - 1) / _PATCH_RAD**2)
    patches /= patches.sum(axis=1, keepdims=True)
    folding = np.array([[_EARLY_FOLDING if area.tilt else _FOLDING] for area in AREAS])
    tilts = np.array([area.tilt or (0, 0, 0) for area in AREAS])
    moments = unit(directions + tilts + folding * wired(subject, "folds", *usual.shape))
    patterns = np.einsum("eax,ax->ea", patches @ model.cortex, moments)
    peaks = np.abs(patterns).max(axis=0)
    return patches, 1e-6 * moments / peaks[:, None], patterns / peaks


def _luminance_moments(subject: Subject, model: Head) -> Floats:
    directions = subject.orientation if np.any(subject.orientation) else unit(model.source_places)
    patterns = np.einsum("esx,sx->es", model.sources, directions)
    if (rows := _rows(subject, model)) is None:
        sizes = np.abs(subject.mixing_uv).max(axis=0) / np.abs(patterns).max(axis=0)
    else:
        sizes = (patterns[rows] * subject.mixing_uv).sum(axis=0) / (patterns[rows] ** 2).sum(axis=0)
    return 1e-6 * sizes[:, None] * directions


def _without_a_head(subject: Subject) -> Floats:
    """Early areas lie where flicker does. The rest are mixtures of the background's generators."""
    patterns = subject.background_uv @ wired(subject, "generators", len(AREAS), subject.aperiodic.size).T
    flicker = subject.mixing_uv[:, np.linalg.norm(subject.mixing_uv, axis=0).argmax()]
    patterns[:, : len(EARLY)] = flicker[:, None]
    peaks = patterns[np.abs(patterns).argmax(axis=0), np.arange(len(AREAS))]
    return patterns / np.where(peaks == 0, 1, peaks)
