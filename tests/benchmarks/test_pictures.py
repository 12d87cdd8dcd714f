"""What a feedback loop pays for each new picture, beside the cost of saving that picture as a PNG."""

import io
import time

import numpy as np
import pytest
from PIL import Image

import twin
from twin.rig.flash_gate import FlashGate
from twin.stimuli.hazard import Optics


def fading():
    rng = np.random.default_rng()  # new each time, since stripes once counted are remembered
    small = (Image.fromarray(rng.integers(0, 256, (6, 6, 3), np.uint8)) for _ in range(2))
    first, last = (one.resize((192, 192), Image.Resampling.BICUBIC) for one in small)
    return [Image.blend(first, last, step / 60) for step in range(60)]


def gate_to_png():
    pictures, gate, start = fading(), FlashGate(Optics(60, 36, rate=60)), time.process_time()
    for step, picture in enumerate(pictures):
        gate.check(stimulus := twin.Image(picture, 5))
        gate.switch(stimulus, step / 30)
    gated = time.process_time()
    for picture in pictures:
        picture.save(io.BytesIO(), "PNG")
    return (gated - start) / (time.process_time() - gated)


@pytest.mark.benchmark(group="pictures: the flash gate on 60 pictures of 192 pixels, then PNG")
def test_the_gate_costs_about_as_much_as_saving_the_picture(benchmark):
    benchmark.extra_info["ratio"] = ratio = benchmark.pedantic(gate_to_png, rounds=2)
    assert ratio < 2
