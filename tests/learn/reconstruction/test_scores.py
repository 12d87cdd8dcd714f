import itertools

import numpy as np
import pytest

from twin.learn.reconstruction import metrics

RANDOM = np.random.default_rng(0)
SEEN = RANDOM.integers(256, size=(12, 16, 16, 3), dtype=np.uint8)
OTHERS = RANDOM.integers(256, size=SEEN.shape, dtype=np.uint8)


def test_correlations_are_pearsons():
    expected = np.corrcoef(OTHERS.reshape(12, -1), SEEN.reshape(12, -1))[:12, 12:]
    assert metrics.correlations(OTHERS, SEEN) == pytest.approx(expected, abs=1e-5)
    assert metrics.paired_correlation(OTHERS, SEEN) == pytest.approx(np.diag(expected).mean(), abs=1e-5)


def test_two_way_is_the_share_of_pairs_that_the_right_reconstruction_wins():
    similarity = RANDOM.normal(size=(9, 9)) + np.eye(9)
    wins = [
        similarity[seen, seen] > similarity[made, seen] for made, seen in itertools.permutations(range(9), 2)
    ]
    assert metrics.two_way(similarity) == pytest.approx(np.mean(wins))


def test_one_picture_for_all_earns_nothing():
    same = np.tile(RANDOM.normal(size=12), (12, 1))
    assert metrics.two_way(same) == 0.5
    assert metrics.two_way_p(same[None], RANDOM) == 1
    assert metrics.top(same, 1) == 1 / 12
    assert metrics.top(np.zeros((12, 12)), 5) == 0


def test_p_is_uniform_without_a_likeness_and_least_with_a_perfect_one():
    random = np.random.default_rng(1)
    found = [metrics.two_way_p(random.normal(size=(3, 10, 10)), random, 49) for _ in range(200)]
    assert np.quantile(found, [0.1, 0.5, 0.9]) == pytest.approx([0.1, 0.5, 0.9], abs=0.08)
    assert metrics.two_way_p(np.eye(10)[None], random) == 0.001


def test_ssim_is_one_for_a_copy_and_near_zero_for_unrelated_noise():
    assert metrics.ssim(SEEN, SEEN) == pytest.approx(1)
    assert abs(metrics.ssim(OTHERS, SEEN)) < 0.15
