"""Tile modulation: a tile's level is the share of its mirrors that are on (thesis Fig. 2.2)."""

import functools

import numpy as np
from numpy.typing import NDArray

from twin.stimuli.base import Floats

MIRRORS = 512
"""Along each side of the field: 16 tiles of 32."""


def tile_size(grid: tuple[int, ...]) -> tuple[int, int]:
    """Mirrors down and across one tile. Any that are left over stay unused."""
    return MIRRORS // grid[0], MIRRORS // grid[1]


def mirrors_on(tiles: Floats) -> NDArray[np.intp]:
    """How many in each tile, for levels of shape (..., rows, columns)."""
    down, across = tile_size(tiles.shape[-2:])
    return np.rint(tiles * (down * across)).astype(np.intp)


@functools.lru_cache(maxsize=16)
def turns(grid: tuple[int, ...], seed: int) -> NDArray[np.int32]:
    """(rows, columns, mirrors of a tile): the place of each in the random order in which they come on."""
    down, across = tile_size(grid)
    in_order = np.broadcast_to(np.arange(down * across, dtype=np.int32), (*grid, down * across))
    shuffled = np.random.default_rng(seed).permuted(in_order, axis=-1)
    shuffled.flags.writeable = False
    return shuffled


def mirror_picture(tiles: Floats, seed: int) -> NDArray[np.bool_]:
    """Which mirrors of the whole field are on."""
    (rows, columns), (down, across) = tiles.shape, tile_size(tiles.shape)
    on = turns(tiles.shape, seed) < mirrors_on(tiles)[..., None]
    return on.reshape(rows, columns, down, across).swapaxes(1, 2).reshape(rows * down, columns * across)


def passing(openness: Floats, grid: tuple[int, ...], seed: int) -> Floats:
    """(rows, columns, 1 + mirrors of a tile): the share of a tile's light that passes, with so many on.

    `openness` has one value for each mirror of the field.
    """
    down, across = tile_size(grid)
    by_tile = openness.reshape(grid[0], down, grid[1], across).swapaxes(1, 2).reshape(*grid, -1)
    by_turn = np.zeros((*grid, 1 + down * across))
    np.put_along_axis(by_turn, 1 + turns(grid, seed), by_tile, axis=-1)
    return np.cumsum(by_turn, axis=-1) / (down * across)
