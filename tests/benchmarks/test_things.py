"""The memory that reading a THINGS subject takes, as a ratio to the size of its file.

With THINGS_PICTURES=16540 the subject has its full size, which needs 8.4 GB of disk and 13 GB of memory.
"""

import os
import tracemalloc

import numpy as np
import pytest

from tests.recordings.things_files import dump, eeg_contents
from twin.recordings.things import read_things

SHAPE = (int(os.environ.get("THINGS_PICTURES", 600)), 4, 63, 250)  # 600 take 302 MB


@pytest.mark.benchmark(group=f"THINGS: read {SHAPE[0]} pictures' epochs")
@pytest.mark.parametrize("protocol", [4, 5, "npy"])
def test_a_subject_is_read_in_under_twice_its_size(benchmark, tmp_path, protocol):
    path = dump(tmp_path / "preprocessed_eeg_training.npy", eeg_contents(np.zeros(SHAPE)), protocol)
    tracemalloc.start()  # NumPy reports its arrays to it
    try:
        responses = benchmark.pedantic(read_things, (tmp_path, "training"), rounds=1)
        ratio = tracemalloc.get_traced_memory()[1] / path.stat().st_size
    finally:
        tracemalloc.stop()
        path.unlink()
    benchmark.extra_info["peak memory over file size"] = ratio
    assert responses.data.shape == SHAPE
    assert 0.5 <= ratio < 0.6  # the result, in float32, is half of the file
