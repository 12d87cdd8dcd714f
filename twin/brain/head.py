"""A spherical head from MNE, with every electrode of the 10-05 system on it."""

import functools
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Directions from the centre of the head (right, front, up), and depth as a share of its radius.
_SOURCES = (((0.0, -1.0, 0.05), 0.68), ((-0.35, -0.9, 0.3), 0.66), ((0.4, -0.9, 0.15), 0.66))
_CORTEX_DIPOLES, _CORTEX_DEPTH = 400, 0.72


class Head(NamedTuple):
    names: tuple[str, ...]
    directions: NDArray[np.float64]  # (electrodes, 3), unit vectors
    sources: NDArray[np.float64]  # (electrodes, sources, 3): the lead field of the visual sources
    cortex: NDArray[np.float64]  # (electrodes, dipoles, 3): the same for dipoles all over the cortex
    cortex_directions: NDArray[np.float64]  # (dipoles, 3)
    cortex_depth: float  # as a share of the radius, as is the next
    source_places: NDArray[np.float64]  # (sources, 3)
    centre_m: NDArray[np.float64]  # in MNE's head coordinates
    radius_m: float


@functools.cache
def head() -> Head:
    import mne

    with mne.utils.use_log_level("error"):
        renamed = "colin27_1005" in mne.channels.get_builtin_montages()
        montage = mne.channels.make_standard_montage("colin27_1005" if renamed else "standard_1005")
        info = mne.create_info(montage.ch_names, 250.0, "eeg")
        info.set_montage(montage)
        sphere = mne.make_sphere_model("auto", "auto", info)
        cortex = _spiral(_CORTEX_DIPOLES)
        places = np.array([depth * unit(np.array(direction)) for direction, depth in _SOURCES])
        places = np.concatenate([places, _CORTEX_DEPTH * cortex])
        dipoles = {"rr": sphere["r0"] + sphere.radius * places, "nn": unit(places)}
        space = mne.setup_volume_source_space(pos=dipoles)
        forward = mne.make_forward_solution(info, None, space, sphere, meg=False)
    lead = forward["sol"]["data"].astype(np.float64).reshape(len(montage.ch_names), len(places), 3)
    directions = unit(np.array([channel["loc"][:3] for channel in info["chs"]]) - sphere["r0"])
    visual, others = lead[:, : len(_SOURCES)], lead[:, len(_SOURCES) :]
    shape = _CORTEX_DEPTH, places[: len(_SOURCES)], np.array(sphere["r0"]), float(sphere.radius)
    return Head(tuple(montage.ch_names), directions, visual, others, cortex, *shape)


def unit(vectors: NDArray[np.float64]) -> NDArray[np.float64]:
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def _spiral(count: int) -> NDArray[np.float64]:
    """Directions spread evenly over the part of the sphere that holds cortex."""
    height, turn = np.linspace(-0.35, 0.999, count), np.arange(count) * np.pi * (3 - np.sqrt(5))
    across = np.sqrt(1 - height**2)
    return np.stack([across * np.cos(turn), across * np.sin(turn), height], axis=1)
