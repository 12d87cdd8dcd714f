"""Grows a thumbnail into a picture, coarse to fine, out of patches of other pictures.

It is example-based super-resolution (Freeman et al., 2002), repeated over a pyramid.
"""

import torch
from torch import Tensor
from torch.nn import functional

from twin.learn.reconstruction.generator import resized

SIDES = (12, 18, 24, 36, 48)
_PATCH, _STRIDE = 6, 2
_SHAPE_FIRST = 0.5  # the share of a patch's mean colour that matching ignores, and the thumbnail supplies
_STAY = 4.0  # the cost of a patch from a whole picture's width away
_TILES = 6


def grown(thumbnail: Tensor, donors: Tensor) -> Tensor:
    """(3, 48, 48) from a thumbnail (3, 12, 12) and the pictures (n, 3, side, side) that give the patches."""
    picture, coarser = thumbnail[None], _TILES
    for side in SIDES:
        sharp = resized(donors, side)
        blurred = resized(resized(donors, coarser), side)
        picture, coarser = _rebuilt(resized(picture, side), blurred, sharp), side
    return (picture + resized(resized(thumbnail[None], _TILES) - resized(picture, _TILES), coarser))[0]


def _rebuilt(picture: Tensor, blurred: Tensor, sharp: Tensor) -> Tensor:
    """Each patch gives way to the sharp patch whose blurred self is most like it."""
    wanted, offered = _patches(picture), _patches(blurred)
    queries, keys = _described(wanted, 1), _described(offered, len(blurred))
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


def _described(patches: Tensor, pictures: int) -> Tensor:
    along = torch.linspace(0, _STAY, round((len(patches) / pictures) ** 0.5))
    looks = patches - _SHAPE_FIRST * patches.mean(dim=2, keepdim=True)
    return torch.cat([looks.flatten(1), torch.cartesian_prod(along, along).repeat(pictures, 1)], dim=1)


def _joined(patches: Tensor, side: int) -> Tensor:
    return functional.fold(patches.flatten(1).T[None], side, _PATCH, stride=_STRIDE)
