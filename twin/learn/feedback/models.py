"""The trained networks as arrays for a file, and as the function that draws the feedback."""

import hashlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from twin.learn.feedback.autoencoder import Decoder
from twin.learn.training import Network, apply

Arrays = Mapping[str, Any]


def arrays_of(network: nn.Module) -> dict[str, NDArray[np.float32]]:
    return {name: value.numpy() for name, value in network.state_dict().items()}


def digest_of(arrays: Arrays) -> str:
    digest = hashlib.sha256()
    for name in sorted(arrays):
        digest.update(np.asarray(arrays[name]).tobytes())
    return digest.hexdigest()[:16]


def filled(build: Callable[[], Network], arrays: Arrays) -> Network:
    """Raises RuntimeError if the arrays do not fit. Until they do, no memory is taken for the network."""
    with torch.device("meta"):
        network = build()
    network.load_state_dict(
        {name: torch.tensor(np.asarray(array, np.float32)) for name, array in arrays.items()}, assign=True
    )
    return network.eval()


def draw(decoder: Decoder, latent: NDArray[np.float64]) -> NDArray[np.uint8]:
    """One picture, (side, side, 3) in sRGB."""
    return apply(lambda latents: decoder(latents) * 127.5 + 128, latent[None])[0].astype(np.uint8)
