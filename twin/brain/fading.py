"""Stage 3: multipath fading (thesis Eq. 3.25), with a share of the power on a steady line of sight."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from twin.brain.grid import Grid
from twin.brain.subject import SOURCES, Subject

PATHS = 6
PATH_SPACING_S = 0.008
_KNOTS = 4  # in a block; each path's gain is an AR(1) process there, and a straight line between
NOISE_SHAPE = (_KNOTS, PATHS, SOURCES)


class Fading(NamedTuple):
    gains: Array  # (paths, sources, rows)
    past: Array  # (sources, rows, samples)


def path_spacing(grid: Grid) -> int:
    return round(PATH_SPACING_S * grid.fs)


def stationary(grid: Grid, keys: Array) -> Fading:
    past = jnp.zeros((SOURCES, len(keys), (PATHS - 1) * path_spacing(grid)), jnp.float32)
    return Fading(_normal(keys, (PATHS, SOURCES)), past)


def noise(keys: Array) -> Array:
    """What moves the gains in one block, (*NOISE_SHAPE, rows), from one key a row."""
    return _normal(keys, NOISE_SHAPE)


def fade(subject: Subject, grid: Grid, state: Fading, drive: Array, noise: Array) -> tuple[Fading, Array]:
    """(sources, rows, samples) in and out, with the same mean power."""
    keep = jnp.exp(-grid.block_s / _KNOTS / subject.coherence_s)
    knots = [state.gains]
    for fresh in noise:
        knots.append(keep * knots[-1] + jnp.sqrt(1 - keep**2) * fresh)
    # A straight line between correlated knots has (2 + keep) / 3 of their variance.
    gains = jnp.stack(knots, axis=-1) * _root((1 - subject.line_of_sight) / PATHS * 3 / (2 + keep))
    along = np.linspace(0, 1, grid.block // _KNOTS, endpoint=False, dtype=np.float32)[None, None, None]

    signal, spacing = jnp.concatenate([state.past, drive], axis=-1), path_spacing(grid)
    faded = _root(subject.line_of_sight) * drive
    for path, gain in enumerate(gains):
        start = (PATHS - 1 - path) * spacing
        smooth = gain[..., :-1, None] + jnp.diff(gain)[..., None] * along
        faded += smooth.reshape(drive.shape) * signal[..., start : start + grid.block]
    return Fading(knots[-1], signal[..., grid.block :]), faded


def _normal(keys: Array, shape: tuple[int, ...]) -> Array:
    return jax.vmap(lambda key: jax.random.normal(key, shape, jnp.float32), out_axes=-1)(keys)


def _root(share: Array) -> Array:
    """A square root whose gradient stays finite at a share of 0."""
    return jnp.where(share > 0, jnp.sqrt(jnp.where(share > 0, share, 1)), 0)
