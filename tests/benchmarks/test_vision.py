"""Ten seconds of the closed loop with pictures, beside the same with uniform light."""

import numpy as np
import pytest

import twin
from twin.virtual.serve.electrodes import montage

SECONDS = 10
RNG = np.random.default_rng(0)


def frames(fps):
    return RNG.integers(100, 132, (SECONDS * fps, 64, 64, 3), np.uint8)


STIMULI = {
    "uniform": lambda: twin.Steady(0.5, SECONDS),
    "one picture at 4 Hz": lambda: twin.Image(frames(1)[0], SECONDS, hertz=4),
    "new frames, 10 a second": lambda: twin.Video(frames(10), 10),
    "new frames, 30 a second": lambda: twin.Video(frames(30), 30),
}


@pytest.mark.parametrize(("channels", "fs"), [(64, 250), (128, 500)])
@pytest.mark.parametrize("name", STIMULI)
def test_watching(benchmark, name, channels, fs):
    benchmark.group = f"vision: {SECONDS} s of {channels} channels at {fs} Hz"
    with twin.virtual_rig(devices={"screen": {}, "eeg": {"channels": montage(channels), "fs": fs}}) as rig:
        trial = benchmark.pedantic(
            rig.present, setup=lambda: ((STIMULI[name](),), {}), rounds=3, warmup_rounds=1
        )
    assert trial.eeg.shape == (channels, SECONDS * fs)
