"""Carving on a computer, with a made-up detector, to train the network. No participant enters it."""

import numpy as np

from twin.protocols.ghost.curve import Curve
from twin.protocols.ghost.hadamard import Mask, hadamard, white
from twin.protocols.ghost.rules import Rules
from twin.protocols.ghost.scans import Read, carving_scan
from twin.stimuli.base import Floats

SIZE = 16
_CONTRASTS, _KNEES_IN_PIXELS, _NOISE_GROWTH = (2.5, 6.0), (0.3, 1.2), (1.0, 1.5)
SETTINGS = (_CONTRASTS, _KNEES_IN_PIXELS, _NOISE_GROWTH)


def bucket_matrix(light: Floats) -> Floats:
    """(patterns, columns), in lit pixels. A spared pattern has the bucket that the others imply."""
    return hadamard(len(light)) @ light / white(light)


def simulated_detector(curve: Curve, picture: Floats | Mask, rng: np.random.Generator) -> Read:
    shares = picture / max(1.0, float(picture.sum()))

    def read(tiles: Floats) -> float:
        light = np.vdot(tiles, shares)
        return float(curve.mean(light) + curve.sigma(light) * rng.standard_normal())

    return read


def simulated_buckets(rules: Rules, picture: Mask, rng: np.random.Generator) -> Floats:
    """Each picture meets another detector, so that one network serves many people."""
    contrast, knee, growth = (rng.uniform(*span) for span in SETTINGS)
    curve = Curve(0.0, contrast, knee / max(1, int(picture.sum())), 1.0, growth)
    scan = carving_scan(simulated_detector(curve, picture, rng), curve, SIZE, rules, filmed=False)
    return bucket_matrix(scan.light)
