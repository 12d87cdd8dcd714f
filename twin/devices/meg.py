"""A whole-head MEG of 271 axial gradiometers, as many as THINGS-MEG has."""

import functools
from collections import Counter
from collections.abc import Callable, Sequence

import numpy as np
from pydantic import Field

from twin.devices.amplifier import Amplifier
from twin.devices.amplifier_settings import AmplifierSettings
from twin.devices.clock import VirtualClock
from twin.devices.faults import Schedule
from twin.inputs import limits
from twin.inputs.settings import Settings
from twin.rig.magnetic import SUFFIX, TESLA_PER_VOLT
from twin.stimuli.base import Floats

SENSORS = 271
BASELINE_M = 0.05
_MU_0_OVER_4_PI = 1e-7
_RANGE_T = 6e-10


class MEGSettings(Settings):
    fs: float = Field(250.0, ge=limits.LOWEST_FS, le=limits.HIGHEST_FS)
    noise_ft: float = Field(5.0, ge=0, le=1e4)
    """Each sensor's white noise, in fT/√Hz."""
    gap_m: float = Field(0.02, ge=0, le=0.1)
    """From the scalp to the pick-up coils."""

    @property
    def amplifier(self) -> AmplifierSettings:
        microvolts = 1e6 / TESLA_PER_VOLT
        noise_t = 1e-15 * self.noise_ft * (self.fs / 2) ** 0.5
        return AmplifierSettings(fs=self.fs, rail_uv=microvolts * _RANGE_T, noise_uv=microvolts * noise_t)


class MEG(Amplifier):
    """`field` gives the next so many samples at the sensors, (sensors, samples) in tesla."""

    name = "The virtual MEG"

    def __init__(
        self,
        clock: VirtualClock,
        settings: MEGSettings,
        field: Callable[[int], Floats],
        rng: np.random.Generator,
        faults: Sequence[Schedule] = (),
    ) -> None:
        def volts(count: int) -> Floats:
            return field(count) / TESLA_PER_VOLT

        super().__init__(clock, settings.amplifier, sensor_names(), volts, rng, faults)


def sensor_directions() -> Floats:
    """(sensors, 3) as (right, front, up), from back to front, evenly over three fifths of a sphere."""
    count = round(SENSORS / 0.6)
    up, turn = 1 - 2 * (np.arange(count) + 0.5) / count, np.arange(count) * np.pi * (3 - np.sqrt(5))
    directions = np.stack([np.sqrt(1 - up**2) * np.cos(turn), np.sqrt(1 - up**2) * np.sin(turn), up], axis=1)
    inside = directions[np.argsort(directions @ [0.0, 0.35, -1.0])[:SENSORS]]  # the rim is lowest at the neck
    return inside[np.argsort(inside[:, 1])]


@functools.cache
def sensor_names() -> tuple[str, ...]:
    """In CTF's manner, by side and lobe: MLO01 is left and occipital. The layout is not CTF's own."""
    names, counts = [], Counter[str]()
    for right, front, up in sensor_directions():
        lobes = {"O": front < -0.7 and up < 0.45, "T": abs(right) > 0.65 and up < 0.35, "F": front > 0.4}
        lobe = next((name for name, within in lobes.items() if within), "P" if front < -0.25 else "C")
        group = f"M{'Z' if abs(right) < 0.04 else 'L' if right < 0 else 'R'}{lobe}"
        counts[group] += 1
        names.append(f"{group}{counts[group]:02}{SUFFIX}")
    return tuple(names)


def lead_field(places_m: Floats, radius_m: float) -> Floats:
    """(sensors, dipoles, 3) in tesla for 1 A m, for places and a helmet's radius from the head's centre.

    In a sphere, volume currents add nothing to the radial field, so Biot and Savart's law is exact, and a
    radial dipole is silent.
    """
    outward = sensor_directions()[:, None]

    def radial(coil_m: float) -> Floats:
        distance = np.linalg.norm(coil_m * outward - places_m, axis=2, keepdims=True)
        return _MU_0_OVER_4_PI * np.cross(outward, places_m) / distance**3

    return radial(radius_m) - radial(radius_m + BASELINE_M)
