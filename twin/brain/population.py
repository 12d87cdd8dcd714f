"""People drawn at random around the reference subject."""

from typing import Any

import numpy as np

from twin.brain.subject import Subject, specs
from twin.inputs import limits
from twin.inputs.numbers import whole_number

POOR_RESPONDERS = 0.15
"""The share of people whose response is a fifth as strong as it would otherwise be."""

# Standard deviations of the logarithm. A setting with several values scatters in each of them.
_SCATTER = {
    "dark_level": 0.25,
    "contrast_scale": 0.2,
    "focus_deg": 0.15,
    "weights": 0.25,
    "resonance_hz": 0.1,
    "damping": 0.2,
    "coherence_s": 0.4,
    "background_uv": 0.2,
    "exponent": 0.1,
    "alpha": 0.8,
    "alpha_hz": 0.08,
    "alpha_width_hz": 0.2,
    "distraction": 0.25,
}
# Wide enough to reach from people whom CCA cannot read to those who spell with 40 keys in a second.
_STRENGTH_SCATTER = 0.55
_VISION_SCATTER = {
    "pattern_uv": 0.3,
    "semisaturation": 0.25,
    "preferred_cpd": 0.4,
    "orientation_bias": 0.4,
    "colour_gain": 0.3,
    "motion_gain": 0.25,
    "object_uv": 0.25,
    "rhythm_uv": 0.2,
    "rhythm_depth": 0.15,
    "rhythm_drift": 0.3,
    "imagery": 0.3,
}


def sample(seed: int) -> Subject:
    rng = np.random.default_rng([whole_number("seed", seed, 0, limits.SEED), 0x7091])
    mean = Subject.preset("reference")
    values = _scattered(mean, _SCATTER, rng) | _vision(mean, seed)
    strength = rng.lognormal(0, _STRENGTH_SCATTER) * (1 / 5 if rng.random() < POOR_RESPONDERS else 1)
    tilted = mean.orientation + rng.uniform(-0.25, 0.25, mean.orientation.shape)
    values |= {
        "mixing_uv": mean.mixing_uv * strength,
        "orientation": tilted / np.linalg.norm(tilted, axis=1, keepdims=True),
        "delay_s": mean.delay_s + rng.normal(0, 0.01),
        "line_of_sight": 1 - (1 - mean.line_of_sight) * rng.lognormal(0, 0.4),
        "fatigue_per_hour": rng.uniform(0, 0.4),
        "blinks_per_minute": rng.uniform(4, 20),
    }
    ranges = dict(specs())
    return mean.replace(**{k: np.clip(value, ranges[k].low, ranges[k].high) for k, value in values.items()})


def _vision(mean: Subject, seed: int) -> dict[str, Any]:
    rng = np.random.default_rng([int(seed), 0x7092])  # apart, so that neither set of draws moves the other
    return _scattered(mean, _VISION_SCATTER, rng) | {
        "pattern_lag_s": rng.normal(0, 0.007),
        "preferred_deg": rng.uniform(0, 180),
        "wiring": rng.integers(1, limits.SEED),
    }


def _scattered(mean: Subject, scatters: dict[str, float], rng: np.random.Generator) -> dict[str, Any]:
    return {
        name: getattr(mean, name) * rng.lognormal(0, scatter, np.shape(getattr(mean, name)))
        for name, scatter in scatters.items()
    }
