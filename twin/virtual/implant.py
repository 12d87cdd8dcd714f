"""Where a probe's sites lie in the visual cortex, and the field potential at each."""

import math

import numpy as np

from twin.brain.vision.changes import UNITS
from twin.devices.amplifier import Electrodes
from twin.devices.probe import ProbeSettings
from twin.stimuli.base import Floats

_FULL_UV = 600.0  # in the input layer, if every unit near a site were fully driven
_OCTAVES = 1.0  # the spread of the scales that one site hears
_GENERATORS, _ONGOING_HZ = 12, 5.0


class Implant:
    """Four shanks, one in the cortex of each quadrant of the visual field, with sites from the surface down.

    `units` gives the next samples of the front end's units, as (units, samples).
    """

    def __init__(self, settings: ProbeSettings, units: Electrodes, rng: np.random.Generator) -> None:
        self._units, self._rng = units, rng
        places = (np.arange(settings.sites) + 0.5) / settings.sites
        self._pickup_v = 1e-6 * _FULL_UV * pickup(places)
        reach = np.exp(-0.5 * ((places[:, None] - np.linspace(0, 1, _GENERATORS)) * _GENERATORS) ** 2)
        self._ongoing_v = 1e-6 * settings.ongoing_uv * reach / np.linalg.norm(reach, axis=1, keepdims=True)
        self._keep = math.exp(-2 * math.pi * _ONGOING_HZ / settings.fs)
        self._state = self._keep * rng.standard_normal((1, _GENERATORS))

    def read(self, count: int) -> Floats:
        """The next (sites, count) samples, in volts."""
        from scipy.signal import lfilter

        kicks = self._rng.standard_normal((count, _GENERATORS))  # drawn in order of time
        gain = math.sqrt(1 - self._keep**2)
        ongoing, self._state = lfilter([gain], [1, -self._keep], kicks, axis=0, zi=self._state)
        return self._pickup_v @ self._units(count) + self._ongoing_v @ ongoing.T


def pickup(places: Floats) -> Floats:
    """(sites, units), for places in 0..1 along all four shanks in turn.

    A shank crosses the columns at a slant, so that its sites pass through every orientation and scale.
    The field is negative where input arrives, in the middle layers, and positive near the surface.
    """
    cpd, degrees, quadrant, _ = (np.array(column) for column in zip(*UNITS, strict=True))
    shank, depth = np.divmod(4 * places[:, None], 1)
    octaves = np.log2(cpd / cpd.min())
    near = (
        (np.unique(quadrant, return_inverse=True)[1] == shank)
        * np.exp(np.cos(2 * (np.radians(degrees) - 2 * np.pi * depth)))
        * np.exp(
            -0.5 * ((octaves - octaves.max() * np.abs(2 * ((depth + shank / 4) % 1) - 1)) / _OCTAVES) ** 2
        )
    )
    layers = 0.4 * np.exp(-0.5 * (depth / 0.12) ** 2) - np.exp(-0.5 * ((depth - 0.55) / 0.22) ** 2)
    return layers * near / near.sum(axis=1, keepdims=True)
