"""The feedback loop at the paper's sizes, beside the rate at which it must draw."""

import time

import pytest

from twin.studies.feedback import speed


@pytest.mark.benchmark(group="native feedback: one picture, in CPU time", timer=time.process_time)
def test_pictures_a_second_on_one_core(benchmark):
    turn = speed.paper_sized_turn()
    assert benchmark.pedantic(turn, rounds=30, warmup_rounds=3).pictures.shape == (1, 192, 192, 3)
    per_second = speed.pictures_per_cpu_second(turn)
    benchmark.extra_info.update(per_second=per_second, over_published=per_second / speed.PUBLISHED)
    assert per_second >= speed.MUST
