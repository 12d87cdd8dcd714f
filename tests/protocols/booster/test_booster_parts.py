import itertools

import numpy as np
import pytest
from PIL import Image

from twin.errors import InputError
from twin.learn.dcgan_patterns import checks, steps, stripes
from twin.protocols.booster import searches
from twin.protocols.booster.diversity import farthest_five, features, most_diverse
from twin.protocols.booster.pictures import read_photographs, read_sheet, sheet
from twin.protocols.booster.responses import Block, averaged_power, rise, rise_error, scores
from twin.protocols.booster.session import channel_rows, shuffled_rounds


def coloured(greys):
    return np.round(255 * greys).astype(np.uint8)[..., None].repeat(3, axis=3)


def block(amplitudes, trials, rng, noise=1.0):
    """Each picture is filled with its place."""
    shown = shuffled_rounds(np.arange(len(amplitudes)), trials, rng)
    lines = (
        rng.standard_normal((shown.size, 3, 5, 2))
        @ [1, 1j]
        * np.reshape(noise * np.ones(len(amplitudes)), (-1, 1, 1))[shown]
    )
    lines[:, :, 0] += np.asarray(amplitudes)[shown, None]
    pictures = np.arange(len(amplitudes), dtype=np.uint8).reshape(-1, 1, 1, 1)
    return Block(pictures, shown, lines, np.zeros((len(amplitudes), 3, 1)), 0.0)


def test_each_feature_sees_what_it_is_named_for():
    speck = np.zeros((1, 64, 64))
    speck[0, :4, :4] = 1
    blank, coarse, fine, sparse = features(coloured(np.concatenate([steps(3)[1:2], stripes([4, 64]), speck])))
    assert blank == pytest.approx(0, abs=1e-6)
    assert coarse[:3] == pytest.approx([0.5, 3 * 2 * 64, 0])
    assert fine[2:4] == pytest.approx([0.25, 0.25])
    assert sparse[4] > 10 and coarse[4] == 0


@pytest.mark.parametrize("count", [5, 6, 11])
def test_the_five_are_those_that_plain_enumeration_finds(count):
    points = np.random.default_rng(count).standard_normal((count, 5))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    best = max(itertools.combinations(range(count), 5), key=lambda five: distances[np.ix_(five, five)].sum())
    assert tuple(farthest_five(distances)) == best


def test_the_pre_check_finds_the_odd_ones_and_survives_a_collapsed_generator():
    pictures = coloured(np.concatenate([stripes([8] * 8), steps(2)[1:], checks([64])]))
    assert {8, 9} < set(most_diverse(pictures))
    assert len(set(most_diverse(pictures[:8]))) == 5


def test_averaged_power_is_the_mean_over_all_subsets():
    lines = np.random.default_rng(0).standard_normal((6, 2)) @ [1, 1j] + 1
    subsets = [abs(np.mean(some)) ** 2 for some in itertools.combinations(lines, 3)]
    assert averaged_power(lines, 3) == pytest.approx(np.mean(subsets))


def test_few_trials_do_not_flatter_a_picture():
    few, many = (block(np.ones(300), trials, np.random.default_rng(0)).power()[:, :, 0] for trials in (2, 20))
    assert few.mean() == pytest.approx(many.mean(), rel=0.15)


def test_the_score_needs_both_amplitude_and_snr():
    found = scores([block([8, 4, 7, 1], 30, np.random.default_rng(0), noise=np.array([8, 1, 2, 1]))])
    assert found.argsort().tolist() == [3, 0, 1, 2]


def test_the_error_of_a_gain_matches_its_spread():
    rng, halves = np.random.default_rng(0), (slice(2, 4), slice(2))
    blocks = [block([1, 1, 2, 2], 10, rng) for _ in range(80)]
    spread = np.std([rise(one.amplitudes_uv(), *halves) for one in blocks])
    assert np.mean([rise_error(one, *halves) for one in blocks]) == pytest.approx(spread, rel=0.25)


def test_two_parents_have_eight_mutants_and_ten_interpolants():
    young = searches.offspring(np.zeros(5000), np.ones(5000), np.random.default_rng(0))
    assert young[:2].mean(axis=1).tolist() == [0, 1]
    assert young[2:10].std(axis=1) == pytest.approx(np.arange(1, 9) / 10 / 2, rel=0.08)  # a quarter change
    assert young[10:] == pytest.approx(np.arange(1, 11)[:, None] / 11 * np.ones(5000))


def test_cma_climbs_and_proposes_the_same_when_asked_again():
    rng, search = np.random.default_rng(0), searches.Evolution(np.eye(100)[:6], seed=0)
    latents, history = rng.standard_normal((searches.RACERS, 100)), []
    for _ in range(6):
        history.append(searches.Iteration(latents, block(10 + latents[:, 0], 4, rng, noise=0.1)))
        latents = search.propose(history, rng)
    assert latents[:, 0].mean() > 2
    assert np.array_equal(search.propose(history, rng), latents)


def test_racing_takes_at_most_a_third_of_the_trials():
    assert sum(count * more for count, more in searches.racing_heats(30)) <= 150 / 3


def test_channels_are_the_papers_by_either_name_or_else_the_nearest():
    assert channel_rows(["Fz", "p7", "O1"], None) == [1, 2]
    assert channel_rows(["Fz", "Oz"], None) == [1]
    with pytest.raises(InputError, match="no channel 'O9'"):
        channel_rows(["O1"], ["O9"])


def test_photographs_come_from_scikit_image_or_a_folder(tmp_path):
    assert read_photographs(None).shape == (5, 64, 64, 3)
    (tmp_path / "notes.txt").write_text("holiday")
    with pytest.raises(InputError, match="holds no pictures"):
        read_photographs(tmp_path)
    Image.new("L", (90, 70), 200).save(tmp_path / "IMG_1.JPG")
    assert np.unique(read_photographs(tmp_path)).tolist() == [200]


def test_a_sheet_gives_its_pictures_back_and_another_shape_is_refused(tmp_path):
    pictures = np.random.default_rng(0).integers(256, size=(10, 8, 8, 3), dtype=np.uint8)
    Image.fromarray(sheet(pictures[:5], pictures[5:]).pixels).save(tmp_path / "first_and_last.png")
    assert np.array_equal(read_sheet(tmp_path), pictures)
    Image.new("RGB", (64, 64)).save(tmp_path / "best.png")
    with pytest.raises(InputError, match="not two rows of five"):
        read_sheet(tmp_path / "best.png")
