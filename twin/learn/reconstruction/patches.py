"""Grows a sketch into a picture, coarse to fine, out of patches of other pictures.

It is example-based super-resolution (Freeman et al., 2002), repeated over a pyramid.
"""

import torch
from torch import Tensor
from torch.nn import functional

from twin.learn.reconstruction.generator import resized

SIDES = (12, 18, 24, 36, 48)
COLOURS = 3  # the first planes of a sketch
_PATCH, _STRIDE = 6, 2
_SHAPE_FIRST = 0.85  # the share of a patch's mean colour that matching ignores, and the sketch supplies
_STAY = 6.0  # the cost of a patch from a whole picture's width away
_EDGES_COUNT = 8.0  # in a match, against one pixel
_LEVEL, _DIRECTION = 1.5, 4.0  # give the edges about the spread of the colours
_DIAGONAL = 0.8  # a diagonal step is longer
_TILES = 6


def sketched(planes: Tensor) -> Tensor:
    """(n, 7, 12, 12) for (n, 3, 48, 48): a thumbnail, and how strong the edges are in four directions."""
    grey = functional.pad(planes.mean(dim=1, keepdim=True), (1, 1, 1, 1), mode="replicate")
    slopes = [
        grey[..., 1:-1, 2:] - grey[..., 1:-1, :-2],
        grey[..., 2:, 1:-1] - grey[..., :-2, 1:-1],
        _DIAGONAL * (grey[..., 2:, 2:] - grey[..., :-2, :-2]),
        _DIAGONAL * (grey[..., 2:, :-2] - grey[..., :-2, 2:]),
    ]
    edges = resized(resized(torch.cat(slopes, dim=1).abs(), _TILES), SIDES[0]).clamp(min=0).add(0.01).sqrt()
    level = edges.mean(dim=1, keepdim=True)
    return torch.cat([resized(planes, SIDES[0]), _LEVEL * level + _DIRECTION * (edges - level)], dim=1)


def grown(sketch: Tensor, donors: Tensor) -> Tensor:
    """(3, 48, 48) from a sketch (7, 12, 12) and the pictures (n, 3, 48, 48) that give the patches."""
    thumbnail, edges = torch.cat([sketch[None], sketched(donors)]).split([COLOURS, 4], dim=1)
    picture, coarser = thumbnail[:1], _TILES
    for side in SIDES:
        sharp = resized(donors, side)
        blurred = resized(resized(donors, coarser), side)
        picture, coarser = _rebuilt(resized(picture, side), blurred, sharp, edges), side
    return (picture + resized(resized(thumbnail[:1], _TILES) - resized(picture, _TILES), coarser))[0]


def _rebuilt(picture: Tensor, blurred: Tensor, sharp: Tensor, edges: Tensor) -> Tensor:
    """Each patch gives way to the sharp patch whose blurred self and edges are most like its own.

    `edges` are those wanted, and then those of the donors.
    """
    wanted, offered = _patches(picture), _patches(blurred)
    queries, keys = _described(wanted, edges[:1]), _described(offered, edges[1:])
    best = torch.addmm(-keys.square().sum(dim=1) / 2, queries, keys.T).numpy().argmax(axis=1)
    tint = _SHAPE_FIRST * (wanted - offered[best]).mean(dim=2, keepdim=True)
    taper = torch.hann_window(_PATCH + 2, periodic=False)[1:-1] ** 2
    weights, side = torch.outer(taper, taper).flatten().expand_as(wanted), picture.shape[-1]
    return _joined(weights * (_patches(sharp)[best] + tint), side) / _joined(weights, side)


def _patches(planes: Tensor) -> Tensor:
    """(pictures x places, 3, pixels)"""
    return (
        planes.unfold(2, _PATCH, _STRIDE).unfold(3, _PATCH, _STRIDE).movedim(1, 3).reshape(-1, 3, _PATCH**2)
    )


def _described(patches: Tensor, edges: Tensor) -> Tensor:
    across = round((len(patches) / len(edges)) ** 0.5)
    along = torch.linspace(0, _STAY, across)
    looks = patches - _SHAPE_FIRST * patches.mean(dim=2, keepdim=True)
    places = torch.cartesian_prod(along, along).repeat(len(edges), 1)
    grain = _EDGES_COUNT * resized(edges, across).movedim(1, 3).flatten(0, 2)
    return torch.cat([looks.flatten(1), places, grain], dim=1)


def _joined(patches: Tensor, side: int) -> Tensor:
    return functional.fold(patches.flatten(1).T[None], side, _PATCH, stride=_STRIDE)
