"""Stage 1: light becomes Weber contrast against the level that the eye is adapted to."""

from typing import NamedTuple

import jax.numpy as jnp
from jax import Array

from twin.brain.filters import low_pass
from twin.brain.grid import Grid
from twin.brain.subject import Subject

_EYELID_TRANSMISSION = 0.05


class Adaptation(NamedTuple):
    """The last outputs of the retina's fast and slow filters, each (rows,)."""

    fast: Array
    slow: Array


def adapted_to(light: Array) -> Adaptation:
    return Adaptation(light, light)


def share_seen(subject: Subject) -> Array:
    """Of the light, after any blindfold and the eyelids."""
    return subject.sight * (1 - subject.eyes_closed * (1 - _EYELID_TRANSMISSION))


def contrast(subject: Subject, grid: Grid, state: Adaptation, light: Array) -> tuple[Adaptation, Array]:
    """(rows, light samples) in and out: (fast - slow) / (slow + dark level), as in thesis Eq. 3.23."""
    fast = low_pass(light, state.fast, 2 * jnp.pi * subject.retina_hz / grid.light_rate)
    slow = low_pass(light, state.slow, 1 / (subject.adaptation_s * grid.light_rate))
    seen = share_seen(subject)
    return Adaptation(fast[:, -1], slow[:, -1]), seen * (fast - slow) / (seen * slow + subject.dark_level)
