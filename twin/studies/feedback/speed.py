"""One turn of the feedback loop at the paper's sizes. Untrained weights cost the same as trained ones."""

import itertools
import statistics
import time
from collections.abc import Callable

import numpy as np
from threadpoolctl import threadpool_limits

from twin.protocols.feedback.features import FEATURES, LOW_EDGES_HZ, Features
from twin.protocols.feedback.listening import BandPass, stride
from twin.protocols.feedback.setup import SIZES
from twin.rig import Trial
from twin.stimuli import Image

PUBLISHED, MUST, AIM = 3.0, 10.0, 30.0
"""Pictures a second."""
CHANNELS, FS = 128, 500.0
_COMPONENTS, _BANDS, _WINDOWS = 12, 36, 5


def paper_sized_turn() -> Callable[[], Image]:
    """Each call filters the next thirtieth of a second, and gives the stimulus for the screen."""
    from twin.learn.feedback.autoencoder import SHAPES, Autoencoder
    from twin.learn.feedback.mapper import HIDDEN, Mapper
    from twin.protocols.feedback.loop import Painter
    from twin.protocols.feedback.model import ImageModel, PersonModel

    rng, shape, names = np.random.default_rng(0), SHAPES["paper"], tuple(map(str, range(CHANNELS)))
    chosen = np.arange(_BANDS) % _COMPONENTS, rng.integers(LOW_EDGES_HZ.size, size=_BANDS)
    unmixing, projection = rng.normal(size=(_COMPONENTS, CHANNELS)), rng.normal(size=(_BANDS, FEATURES))
    features = Features(FS / stride(FS), SIZES["paper"].fps, unmixing, *chosen, np.zeros(_BANDS), projection)
    images, mapper = ImageModel(Autoencoder(shape), ()), Mapper(FEATURES, HIDDEN["paper"], shape.latents)
    painter = Painter(
        PersonModel(images, mapper, features, names, _WINDOWS, np.empty(0), np.empty(0, np.intp))
    )
    band_pass, volts = BandPass(FS, range(CHANNELS)), rng.normal(0, 1e-5, (CHANNELS, round(6 * FS)))
    painter(band_pass(Trial(volts, FS, names, 0.0)))
    count = round(FS / AIM)
    samples = itertools.count(volts.shape[1], count)

    def turn() -> Image:
        sample = next(samples)
        fresh = volts.take(np.arange(sample, sample + count), axis=1, mode="wrap")
        return Image(painter(band_pass(Trial(fresh, FS, names, sample / FS, sample=sample))).picture, 1.0)

    return turn


def pictures_per_cpu_second(turn: Callable[[], object], rounds: int = 60) -> float:
    """On one thread, and by the process's CPU time, which other programs hardly disturb."""
    with threadpool_limits(1):
        times = [time.process_time()]
        for _ in range(rounds):
            turn()
            times.append(time.process_time())
    return 1 / statistics.median(np.diff(times).tolist())
