"""A pattern through a hidden object, beside the uniform flicker that it comes to."""

import numpy as np
import pytest

import twin

COLUMN = np.pad(np.ones((16, 1)), ((0, 0), (7, 8)))


@pytest.mark.benchmark(group="a trial of 2 s on the projector")
@pytest.mark.parametrize("kind", ["flicker", "pattern"])
def test_a_trial(benchmark, kind):
    def make():
        return twin.Pattern(COLUMN, 6, 2) if kind == "pattern" else twin.Flicker(6, 2, waveform="square")

    with twin.virtual_rig(devices={"projector": {}}, scene={"object": "7"}) as rig:
        rig.present(make())
        trial = benchmark.pedantic(lambda: rig.present(make()), rounds=100)
    assert trial.seconds == 2
