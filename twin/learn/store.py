"""Keeps trained networks in the user's cache, for those whose training owes nothing to a participant."""

import contextlib
import hashlib
from collections.abc import Callable

import safetensors
import safetensors.torch
import torch

from twin.inputs.cache import cache_folder
from twin.inputs.drafts import replacing
from twin.learn.training import Network
from twin.learn.weights import read_weights as read_weights


def cached(name: str, settings: object, build: Callable[[], Network], make: Callable[[], Network]) -> Network:
    """The network that `make` trains, loaded into a blank one from `build` if it was made before.

    The repr of `settings` must hold all that the training depends on. A file that cannot be read is made
    again, and a cache that cannot be written costs only time.
    """
    key = hashlib.sha256(repr((settings, torch.__version__)).encode()).hexdigest()[:16]
    path = cache_folder() / "networks" / f"{name}-{key}.safetensors"
    with contextlib.suppress(OSError, RuntimeError, safetensors.SafetensorError):
        weights = safetensors.torch.load(path.read_bytes())
        with torch.random.fork_rng(devices=[]):
            network = build()
        network.load_state_dict(weights)
        return network.eval()
    network = make()
    with contextlib.suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with replacing(path) as file:
            file.write(safetensors.torch.save(network.state_dict()))
    return network
