"""The brain beside a NumPy/SciPy baseline, and the closed loop beside real time, in one run."""

import numpy as np
import pytest

from twin.studies.speed import targets
from twin.studies.speed import workloads as work


@pytest.mark.benchmark(group="brain: 1,024 trials of 4 s")
@pytest.mark.parametrize("name", ["baseline", "simulate"])
def test_a_batch(benchmark, name):
    eeg = benchmark.pedantic(work.workloads()[name], rounds=5, warmup_rounds=1)
    assert np.abs(np.fft.rfft(eeg.reshape(work.BATCH, -1))).mean(axis=0)[20:].argmax() + 20 == 48


@pytest.mark.benchmark(group="brain: each pair in turn, for its ratio")
@pytest.mark.parametrize("target", targets.TARGETS, ids=lambda target: " over ".join(target.workloads))
def test_a_required_ratio(benchmark, target):
    seconds = benchmark.pedantic(targets.median_seconds, (target.workloads,), rounds=1)
    benchmark.extra_info["ratio"] = target.ratio(seconds)
    assert target.reaches(target.must, seconds), target.ratio(seconds)


@pytest.mark.benchmark(group="closed loop: recording to disk")
def test_memory_is_flat_in_duration(benchmark):
    short, long = benchmark.pedantic(targets.peak_megabytes, rounds=1)
    benchmark.extra_info["ratio"] = long / short
    assert long / short <= targets.MOST_MEMORY_GROWTH
