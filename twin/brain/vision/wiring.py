"""The fixed random numbers of a visual cortex, of which part is common to everyone."""

import zlib

import numpy as np

from twin.brain.subject import Subject
from twin.stimuli.base import Floats


def wired(subject: Subject, purpose: str, *shape: int) -> Floats:
    """Standard normal numbers. The share `individuality` of their variance is this person's own."""
    key = zlib.crc32(purpose.encode())
    common = np.random.default_rng([key]).standard_normal(shape)
    own = np.random.default_rng([key, 1, int(subject.wiring)]).standard_normal(shape)
    return np.sqrt(1 - subject.individuality) * common + np.sqrt(subject.individuality) * own
