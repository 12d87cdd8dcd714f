import itertools

import numpy as np
import pytest

from twin.protocols.retrieval.scores import by_prototypes, by_texts, ranks_of


@pytest.mark.parametrize(("k", "ways"), [(1, 2), (1, 4), (2, 5), (5, 4), (1, 8)])
def test_accuracy_among_a_few_is_the_mean_over_all_draws_of_distractors(k, ways):
    similarity = np.random.default_rng(0).normal(size=(8, 8)) + np.eye(8)
    hits = [
        np.sum(row[list(drawn)] > row[own]) < k
        for own, row in enumerate(similarity)
        for drawn in itertools.combinations(set(range(8)) - {own}, ways - 1)
    ]
    assert ranks_of(similarity).top(k, ways) == pytest.approx(np.mean(hits))


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_an_encoder_that_tells_nothing_apart_scores_nothing(value):
    assert ranks_of(np.full((9, 9), value)).top(5) == 0


def test_a_picture_is_no_part_of_its_own_prototype():
    pictures, categories = np.random.default_rng(0).normal(size=(200, 300)), np.arange(200) % 20
    assert by_prototypes(pictures, pictures, categories).top(1) < 0.15
    alike = pictures + pictures[categories]
    assert by_prototypes(alike, alike, categories).top(1) == 1
    assert by_prototypes(pictures, pictures, np.arange(200)) is None


def test_what_all_texts_share_does_not_decide():
    pictures = np.eye(6)[:5] - 0.2
    assert by_texts(pictures, np.eye(6)[:5] + 9 * np.eye(6)[0], np.arange(5)).top(1) == 1
