"""The stages in order, a block at a time. `simulate` and the closed loop both step these functions.

The response and the background advance apart, since the closed loop may ask for a block's response again
when the light changes, and the background never depends on the light.
"""

from functools import partial
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from twin.brain import adaptation, artefacts, background, fading, nonlinearity, resonance
from twin.brain.grid import Grid
from twin.brain.subject import SOURCES, Subject

_FADING, _BACKGROUND, _BLINKS, _MUSCLE = range(4)


class Brain(NamedTuple):
    """A subject, with its filters worked out for one grid."""

    subject: Subject
    decimator: Array
    resonators: Array
    shaping: Array


class ResponseState(NamedTuple):
    keys: Array
    block: Array
    adaptation: adaptation.Adaptation
    saturated: Array
    fading: fading.Fading
    faded: Array


class BackgroundState(NamedTuple):
    keys: Array
    span: Array
    white: Array


def prepare(subject: Subject, grid: Grid) -> Brain:
    # One static montage name, so that people and montages of the same size share compiled code.
    leaves = [
        leaf if isinstance(leaf, Array) else np.asarray(leaf, np.float32) for leaf in jax.tree.leaves(subject)
    ]
    return _prepare(Subject((), *leaves), grid)


@partial(jax.jit, static_argnums=1)
def _prepare(subject: Subject, grid: Grid) -> Brain:
    subject = jax.tree.map(lambda leaf: leaf.astype(jnp.float32), subject)
    matrices = nonlinearity.decimator(grid), resonance.resonators(subject, grid)
    return Brain(subject, *matrices, background.shaping(subject, grid))


@partial(jax.jit, static_argnums=1)
def begin(
    brain: Brain, grid: Grid, seed: Array, rows: Array, light: Array
) -> tuple[ResponseState, BackgroundState]:
    """A stationary brain for each row number, adapted to its first light."""
    root = jax.random.key(seed, impl="threefry2x32")
    keys = jax.vmap(jax.random.fold_in, (None, 0))(root, rows)
    first = jnp.uint32(1)  # block 0 is the draw of the starting state
    response = ResponseState(
        keys,
        first,
        adaptation.adapted_to(light),
        nonlinearity.at_rest(grid, len(rows)),
        fading.stationary(grid, _keys_for(keys, _FADING, first - 1)),
        resonance.at_rest(grid, len(rows)),
    )
    white = background.stationary(brain.subject, grid, _keys_for(keys, _BACKGROUND, first - 1))
    return response, BackgroundState(keys, first, white)


@partial(jax.jit, static_argnums=1)
def respond(
    brain: Brain, grid: Grid, state: ResponseState, light: Array, busy: Array, noise: Array | None = None
) -> tuple[ResponseState, Array]:
    """One block of the response to light: (rows, light samples) -> (rows, channels, samples) in volts.

    `busy` is (samples,): 1 while the mind is on another task. `noise` is the block's `fading_noise`, if
    that was drawn ahead.
    """
    state, sources = excite(brain, grid, state, light, busy, noise)
    mixing_uv = brain.subject.mixing_uv
    parts = [1e-6 * mixing_uv[None, :, k, None] * sources[k][:, None] for k in range(SOURCES)]
    return state, sum(parts[1:], parts[0])


@partial(jax.jit, static_argnums=1)
def excite(
    brain: Brain, grid: Grid, state: ResponseState, light: Array, busy: Array, noise: Array | None = None
) -> tuple[ResponseState, Array]:
    """As `respond`, short of the scalp: it gives (sources, rows, samples)."""
    subject = brain.subject
    adapted, contrast = adaptation.contrast(subject, grid, state.adaptation, light)
    saturated, drive = nonlinearity.drive(subject, grid, brain.decimator, state.saturated, contrast)
    drive = drive * gain(subject, grid, state.block, busy)[None, None]
    noise = fading_noise(state.keys, state.block) if noise is None else noise
    paths, drive = fading.fade(subject, grid, state.fading, drive, noise)
    faded, sources = resonance.resonate(brain.resonators, state.faded, drive)
    return ResponseState(state.keys, state.block + 1, adapted, saturated, paths, faded), sources


@partial(jax.jit, static_argnums=1)
def rest(brain: Brain, grid: Grid, state: BackgroundState) -> tuple[BackgroundState, Array]:
    """`background.SPAN` blocks of all that is not a response: (rows, channels, samples) in volts."""
    subject, keys, span = brain.subject, state.keys, state.span
    white, microvolts = background.ongoing(
        subject, grid, brain.shaping, state.white, _keys_for(keys, _BACKGROUND, span)
    )
    for artefact, stream, rate in (
        (artefacts.blinks, _BLINKS, subject.blinks_per_minute * (1 - subject.eyes_closed)),
        (artefacts.muscle, _MUSCLE, subject.muscle_per_minute),
    ):
        draw = partial(
            artefact, subject, grid, _keys_for(keys, stream, span), _keys_for(keys, stream, span - 1)
        )
        microvolts = artefacts.add_if_any(microvolts, rate, draw)
    return BackgroundState(keys, span + 1, white), 1e-6 * microvolts


def fading_noise(keys: Array, block: Array) -> Array:
    return fading.noise(_keys_for(keys, _FADING, block))


def _keys_for(keys: Array, stream: int, index: Array) -> Array:
    return jax.vmap(jax.random.fold_in, (0, None))(keys, 16 * index + stream)


@partial(jax.jit, static_argnums=1)
def gain(subject: Subject, grid: Grid, block: Array, busy: Array) -> Array:
    """What attention, fatigue and distraction leave of a response, for each sample of a block."""
    blocks = (block - 1).astype(jnp.float32) + np.arange(grid.block, dtype=np.float32) / grid.block
    fatigue = jnp.minimum(subject.fatigue + subject.fatigue_per_hour * blocks * (grid.block_s / 3600), 1)
    return subject.attention * (1 - fatigue / 2) * (1 - subject.distraction * busy)
