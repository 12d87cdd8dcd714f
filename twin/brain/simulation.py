"""Light in, EEG out, with no devices in between."""

import functools
import math
import os
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array
from jax.typing import ArrayLike

from twin.brain import chain
from twin.brain.background import SPAN
from twin.brain.filters import apply_fir, kaiser_low_pass
from twin.brain.grid import Grid
from twin.brain.subject import Subject
from twin.errors import InputError
from twin.inputs import limits
from twin.inputs.numbers import whole_number

_REACH = 12  # samples on each side that interpolation looks at
_HOP = 32
_TILE_SAMPLES = 16384  # rows x block: small enough to stay in the cache
_MOST_THREADS = 8

State = tuple[chain.ResponseState, chain.BackgroundState]


def simulate(subject: Subject, light: ArrayLike, fs: float = 250.0, seed: int | Array = 0) -> Array:
    """The EEG for light in 0..1: (..., samples) -> (..., channels, samples), in volts at `subject.channels`.

    Light and EEG share `fs`, and the light is interpolated between samples. Each row is an independent
    recording of the same person. `jit`, `vmap` and `grad` work in `subject`, `light` and `seed`; `fs` must
    be a plain number. Called directly, it compiles nothing for a new duration or a new person.
    """
    if not isinstance(subject, Subject):
        raise InputError(
            f'subject must be a Subject, such as Subject.preset("reference"), not {subject!r:.60}.'
        )
    if isinstance(fs, jax.core.Tracer):
        raise InputError("fs sets the shapes of the brain, so under jit it must be a static argument.")
    grid, light = Grid(fs), _checked_light(light)
    key = seed.astype(jnp.uint32) if isinstance(seed, jax.core.Tracer) else _checked_seed(seed)
    brain = chain.prepare(subject, grid)
    rows = light.reshape(-1, light.shape[-1])
    traced = any(isinstance(leaf, jax.core.Tracer) for leaf in (*jax.tree.leaves(brain), light, key))
    shape = (*light.shape[:-1], len(subject.channels), light.shape[-1])
    if traced:
        return _scanned(brain, grid, key, rows).reshape(shape)
    return jax.device_put(_stepped(brain, grid, key, rows).reshape(shape), may_alias=True)


def _stepped(brain: chain.Brain, grid: Grid, seed: Any, light: np.ndarray) -> np.ndarray:
    """Pads and loops on the host, so that the compiled step sees one shape whatever the duration."""
    (count, samples), span = light.shape, SPAN * grid.block
    channels = len(brain.subject.mixing_uv)
    most = max(1, min(_TILE_SAMPLES, 16 * _TILE_SAMPLES // channels) // grid.block)
    tile = min(most, 4 ** math.ceil(math.log(max(count, 1), 4)))
    eeg = np.empty((count, channels, samples), np.float32)

    def fill(top: int) -> None:
        pending: list[tuple[np.ndarray, Array]] = []
        rows = np.arange(top, top + tile, dtype=np.uint32)
        state = chain.begin(brain, grid, seed, rows, _padded(light, top, tile, 0, 1)[:, 0])
        for start in range(0, samples, span):
            window = _padded(light, top, tile, start - _REACH, span + 2 * _REACH)
            state, volts = _span(brain, grid, state, window)
            pending.append((eeg[top : top + tile, :, start : start + span], volts))
            _collect(pending, keep=2)  # the host prepares the next span while the last is computed
        _collect(pending, keep=0)

    # A tile is too small for XLA to spread over the cores, so each core takes tiles of its own.
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as threads:
        list(threads.map(fill, range(0, count, tile)))
    return eeg


def _padded(light: np.ndarray, top: int, rows: int, start: int, length: int) -> np.ndarray:
    """A window of the light, with the edges held where it reaches past them."""
    inside = light[top : top + rows, max(start, 0) : start + length].astype(np.float32)
    before = max(-start, 0)
    return np.pad(inside, ((0, rows - len(inside)), (before, length - before - inside.shape[1])), "edge")


def _collect(pending: list[tuple[np.ndarray, Array]], keep: int) -> None:
    while len(pending) > keep:
        place, volts = pending.pop(0)
        place[...] = np.asarray(volts)[: len(place), :, : place.shape[-1]]


@functools.partial(jax.jit, static_argnums=1)
def _scanned(brain: chain.Brain, grid: Grid, seed: Array, light: Array) -> Array:
    (count, samples), span = light.shape, SPAN * grid.block
    spans, light = math.ceil(samples / span), light.astype(jnp.float32)
    padded = jnp.pad(light, ((0, 0), (_REACH, spans * span - samples + _REACH)), "edge")

    def step(state: State, start: Array) -> tuple[State, Array]:
        return _span(brain, grid, state, jax.lax.dynamic_slice_in_dim(padded, start, span + 2 * _REACH, 1))

    state = chain.begin(brain, grid, seed, np.arange(count, dtype=np.uint32), light[:, 0])
    _, volts = jax.lax.scan(step, state, span * jnp.arange(spans))
    return _joined(volts)[..., :samples]


@functools.partial(jax.jit, static_argnums=1)
def _span(brain: chain.Brain, grid: Grid, state: State, light: Array) -> tuple[State, Array]:
    def block(response: chain.ResponseState, start: Array) -> tuple[chain.ResponseState, Array]:
        window = jax.lax.dynamic_slice_in_dim(light, start, grid.block + 2 * _REACH, 1)
        return chain.respond(
            brain, grid, response, interpolate(grid, window), np.zeros(grid.block, np.float32)
        )

    response, volts = jax.lax.scan(block, state[0], grid.block * jnp.arange(SPAN))
    resting, ongoing = chain.rest(brain, grid, state[1])
    return (response, resting), _joined(volts) + ongoing


def _joined(pieces: Array) -> Array:
    """(pieces, rows, channels, samples) -> (rows, channels, pieces * samples)."""
    return jnp.moveaxis(pieces, 0, 2).reshape(*pieces.shape[1:3], -1)


def interpolate(grid: Grid, light: Array) -> Array:
    """Band-limited interpolation to the light's rate, less a margin on each side, and never below dark."""
    taps = kaiser_low_pass(_REACH * grid.up, 0.5 / grid.up, 8.0)
    lags = np.arange(_HOP * grid.up) - grid.up * (np.arange(_HOP + 2 * _REACH)[:, None] - 2 * _REACH)
    matrix = np.where((lags >= 0) & (lags < taps.size), taps[np.clip(lags, 0, taps.size - 1)], 0)
    fine = apply_fir(jnp.asarray(matrix / matrix.sum(axis=0), jnp.float32), light, _HOP)
    return jnp.where(fine < 0, 0, fine)


def _checked_seed(seed: object) -> np.uint32:
    return np.uint32(whole_number("seed", seed, 0, limits.SEED))


def _checked_light(light: Any) -> Any:
    if not isinstance(light, jax.core.Tracer):
        light = np.asarray(light)
        if light.dtype.kind not in "biuf":
            raise InputError(f"light must be an array of numbers in 0..1, not {light!r:.60}.")
        if light.size and not (light.min() >= -1e-6 and light.max() <= 1 + 1e-6):
            found = "holds NaN" if np.isnan(light.min()) else f"spans {light.min():g} to {light.max():g}"
            raise InputError(f"light must stay within 0..1, but it {found}.")
    if light.ndim == 0 or light.shape[-1] == 0:
        raise InputError(f"light must have at least one sample on its last axis, not shape {light.shape}.")
    return light
