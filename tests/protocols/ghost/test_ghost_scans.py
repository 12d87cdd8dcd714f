"""The scans on made-up detectors, where the right answer is known."""

import itertools

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis.extra.numpy import arrays
from hypothesis.strategies import booleans, sampled_from

from twin.protocols.common.pictures import ssim
from twin.protocols.ghost import prior
from twin.protocols.ghost.belief import Belief
from twin.protocols.ghost.carving import Carving
from twin.protocols.ghost.curve import Curve, fit_curve
from twin.protocols.ghost.hadamard import SIZES, hadamard
from twin.protocols.ghost.read_out import harmonics, matched_filter, noise, parts
from twin.protocols.ghost.rules import Rules
from twin.protocols.ghost.scans import bayesian_scan, carving_scan, probe_ground, standard_scan
from twin.protocols.ghost.synthetic import simulated_detector
from twin.rig.drawn_objects import BUNDLED

PERFECT = Curve(dark=0, span=1e4, knee=1e4, dark_sigma=1e-7, bright_sigma=1e-7)  # reads the light itself
objects = sampled_from(SIZES).flatmap(lambda size: arrays(bool, (size, size), elements=booleans()))
seeded = settings(max_examples=40, derandomize=True, deadline=None, database=None)


def photodiode(picture):
    return lambda tiles: float(np.sum(tiles * picture)) / max(1, picture.sum())


def noisy(picture, contrast=3.5, seed=100):
    curve = Curve(0, contrast, 0.6 / picture.sum(), 1, 1.1)
    return simulated_detector(curve, picture, np.random.default_rng(seed)), curve


def carve(column):
    """The finished carving, and the carved matrix's patterns after each carve."""
    carving, history = Carving(len(column)), []
    while (pattern := carving.next_pattern()) is not None:
        if bucket := np.sum(column * pattern):
            carving.keep(bucket)
        else:
            carving.carve()
            history.append(carving.columns)
    return carving, history


@seeded
@given(objects)
@example(np.zeros((16, 16), bool))
@example(np.ones((16, 16), bool))
@example(np.arange(256).reshape(16, 16) == 123)
def test_noise_free_carving_is_exact_and_never_longer_than_the_standard_scan(picture):
    scan = carving_scan(photodiode(picture), PERFECT, len(picture), Rules())
    np.testing.assert_allclose(scan.picture, picture, atol=1e-5)
    assert scan.patterns <= picture.size


@seeded
@given(objects)
def test_the_noise_free_standard_scan_is_exact(picture):
    scan = standard_scan(photodiode(picture), PERFECT, len(picture))
    np.testing.assert_allclose(scan.picture, picture, atol=1e-5)
    assert scan.patterns == picture.size


def test_every_column_of_eight_and_every_single_pixel_of_sixteen_is_exact():
    for column in [*map(np.array, itertools.product((0, 1), repeat=8)), *np.eye(16)]:
        np.testing.assert_allclose(carve(column)[0].light(), column, atol=1e-9)


@pytest.mark.parametrize(("lit", "patterns"), [(0, 16), (1, 256)])
def test_an_empty_object_costs_a_pattern_a_column_and_a_full_one_saves_nothing(lit, patterns):
    assert carving_scan(photodiode(np.full((16, 16), lit)), PERFECT, 16, Rules()).patterns == patterns


def test_the_worked_example_of_section_2_2_2():
    """N = 8. The second pattern misses, patterns 2, 4, 6 and 8 go, and a second carve leaves rank 2."""
    column = np.array([0, 0, 0, 1, 0, 0, 0, 1])
    carving, (first, second) = carve(column)
    assert [number + 1 for number in first] == [1, 3, 5, 7]
    assert len(second) == np.linalg.matrix_rank(hadamard(8)[list(second)][:, carving.rows]) == 2
    np.testing.assert_allclose(carving.light(), column, atol=1e-9)


def test_the_thesis_threshold_is_twice_the_dark_reading():
    curve = Curve(3, 4, 0.1, 0.7, 1)
    assert Rules(sigma_ratio=0.5).threshold(curve) == 6
    assert Rules().threshold(curve) == pytest.approx(4.4)


@pytest.mark.parametrize(
    ("readings", "verdict"), [([2.5], True), ([0.2], False), ([1], None), ([1, 1.8], True), ([1, 1.2], False)]
)
def test_only_a_doubtful_reading_is_retested(readings, verdict):
    assert Rules().verdict(readings, Curve(0, 3, 0.1, 1, 1)) is verdict


def test_a_curve_is_recovered_from_noisy_readings():
    true, light = Curve(2, 6, 0.125, 0.5, 0.5), np.repeat([0, 0.05, 0.1, 0.2, 0.5], 200)
    found = fit_curve(light, np.random.default_rng(100).normal(true.mean(light), 0.5))
    assert (found.dark, found.span, found.knee, found.dark_sigma) == pytest.approx((2, 6, 0.125, 0.5), 0.1)
    assert true.light(true.mean(0.08)) == pytest.approx(0.08)


def test_the_energy_is_the_sum_of_four_amplitudes():
    times = np.arange(500) / 250
    signal = sum(order * np.cos(2 * np.pi * 6 * order * times + order) for order in range(1, 6))
    np.testing.assert_allclose(parts(harmonics(signal, 250, 6), None), [1, 2, 3, 4])


def test_a_matched_filter_does_not_find_its_own_noise():
    light, rng = np.repeat([0.0, 1.0], 8), np.random.default_rng(100)
    batches = rng.normal(size=(200, 16, 4)) + 1j * rng.normal(size=(200, 16, 4))
    lit = [matched_filter(light, found, noise(light, found))[1][8:].sum(axis=1) for found in batches]
    assert np.mean(lit) < 0.1  # it is 1 if each trial helps to make its own weights


def test_the_bayesian_scan_beats_carving_with_fewer_patterns():
    picture = BUNDLED["smiley"]
    carved, bayesian = carving_scan(*noisy(picture), 16, Rules()), bayesian_scan(*noisy(picture), 16, 5, 600)
    assert bayesian.finished and bayesian.patterns < carved.patterns
    assert ssim(bayesian.picture, picture) > ssim(carved.picture, picture) + 0.2


def test_the_bayesian_scan_recovers_from_a_run_of_lost_readings():
    picture, shown = BUNDLED["T"], itertools.count()
    read, curve = noisy(picture)
    scan = bayesian_scan(lambda tiles: read(tiles) if next(shown) >= 6 else 0.0, curve, 8, 2, 300)
    assert scan.finished and np.sum(scan.picture != picture) <= 4


def test_the_bayesian_scan_is_never_sure_of_nothing():
    scan = bayesian_scan(lambda tiles: 0.0, noisy(BUNDLED["T"])[1], 8, 5, 30)
    assert (scan.finished, scan.patterns, scan.picture.any()) == (False, 30, False)


def test_a_belief_lights_a_pixel_that_it_had_darkened():
    belief, pixel = Belief(4, Curve(0, 4, 0.01, 1, 1), np.random.default_rng(100)), np.arange(16) == 5
    belief.update(pixel.reshape(4, 4), 0.0)
    assert belief.chances[5] < 0.05
    for _ in range(4):
        belief.update(pixel.reshape(4, 4), 4.0)
    assert belief.chances[5] > 0.95


def test_the_prior_is_a_distribution_over_pictures():
    pictures = np.array(list(itertools.product((False, True), repeat=9))).reshape(-1, 3, 3)
    assert np.exp(prior.log_chances()[prior.codes(pictures)].sum(axis=(1, 2))).sum() == pytest.approx(1)


@pytest.mark.parametrize(
    ("picture", "ground"), [(BUNDLED["7"], "dark"), (np.eye(16), "mixed"), (1 - BUNDLED["7"], "light")]
)
def test_the_ground_is_told_from_the_edge(picture, ground):
    assert probe_ground(*noisy(picture, 8), 16)[0] == ground


def test_a_dark_stroke_that_leaks_light_is_found_on_a_light_ground():
    """In full light, a pixel that is a third open reads almost as an open one does."""
    picture = 1 - 0.7 * BUNDLED["T"]
    curve = Curve(0, 5, 0.25 / picture.sum(), 1, 1.1)
    read = simulated_detector(curve, picture, np.random.default_rng(100))
    scan = bayesian_scan(read, curve, 8, 1, 300, negative=True)
    assert scan.finished and np.sum(scan.picture != (picture > 0.5)) <= 3
