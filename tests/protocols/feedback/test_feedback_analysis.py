import numpy as np
import pytest

from tests.protocols.feedback import people
from twin.protocols.feedback import tables
from twin.protocols.feedback.components import find_components
from twin.protocols.feedback.features import (
    LOW_EDGES_HZ,
    band_powers,
    components_of,
    fit_features,
    threshold_accuracies,
)
from twin.protocols.feedback.listening import BandPass, Heard
from twin.protocols.feedback.pairs import Pair, best_three, binomial_threshold, holm, wilcoxon_p
from twin.protocols.feedback.rhythms import separating_rotation
from twin.protocols.feedback.survey import survey
from twin.rig import Problem, Trial


def test_holm_gives_the_q_values_of_table_2():
    p_values = [0.0051, 0.0116, 0.0015, 0.0051, 0.0034, 0.0010, 0.0015, 0.0003, 0.0007, 0.0010]
    q_values = [0.0153, 0.0153, 0.009, 0.0153, 0.0136, 0.0080, 0.0090, 0.0030, 0.0063, 0.0080]
    assert holm(p_values) == pytest.approx(q_values)


@pytest.mark.parametrize(("counted", "published"), [(10, 0.0051), (13, 0.0015), (14, 0.001), (17, 0.0003)])
def test_table_2s_p_values_are_those_of_its_filled_cells_alone(counted, published):
    assert wilcoxon_p(np.linspace(0.6, 0.9, counted)) == pytest.approx(published, abs=5e-5)


def test_people_at_chance_are_not_significant():
    assert wilcoxon_p(np.array([0.45, 0.56, 0.52, 0.47])) > 0.5 and wilcoxon_p(np.full(4, 0.5)) == 1


def test_the_thresholds_of_table_1():
    assert [int(100 * binomial_threshold(count)) for count in (68, 130)] == [61, 57]


def test_the_best_three_and_the_table():
    scores = {"ab": 0.95, "ac": 0.5, "ad": 0.55, "bc": 0.8, "bd": 0.8, "cd": 0.8}
    pairs = [Pair(tuple(names), accuracy, 600, 130) for names, accuracy in scores.items()]
    assert best_three(pairs) == ("b", "c", "d")
    rows = tables.results_table([pairs, pairs]).rows
    assert rows[0] == [1, "95", "", "", "80", "80", "80", "b, c, d"] and rows[-1][0] == "q"
    metrics = tables.group_metrics([pairs])
    assert (metrics["above_chance"], metrics["accuracy_above_chance"]) == pytest.approx((4 / 6, 0.8375))


def test_threshold_classifiers_equal_a_search_of_every_threshold():
    rng = np.random.default_rng(0)
    labels = rng.integers(2, size=60)
    values = (rng.normal(size=(60, 4)) + labels[:, None] * [0, 1, -1, 9]).round(1)
    for column, found in zip(values.T, threshold_accuracies(values, labels)[0], strict=True):
        tried = [(np.mean(column[labels == 0] <= t) + np.mean(column[labels == 1] > t)) / 2 for t in column]
        assert found == pytest.approx(max(max(tried), 1 - min(tried)))


def test_a_tone_lies_in_the_three_bands_that_cover_it():
    tone = np.sin(2 * np.pi * 12.5 * np.arange(500) / 125)[None]
    powers = band_powers(tone, np.array([500]), 125.0, 30.0)[0, 0]
    assert sorted(LOW_EDGES_HZ[np.argsort(powers)[-3:]]) == [10, 11, 12]


def test_the_response_to_the_frames_of_a_clip_is_no_feature():
    noise, times = np.random.default_rng(0).normal(size=(1, 900)), np.arange(900) / 125
    frames = (5 + times) * np.sin(2 * np.pi * 6 * times + 1) + 3 * np.cos(2 * np.pi * 18 * times)
    without, with_frames, at_30 = (
        band_powers(noise + added, np.array([400, 811]), 125.0, frame_hz)
        for added, frame_hz in ((0, 6.0), (frames, 6.0), (frames, 30.0))
    )
    np.testing.assert_allclose(with_frames, without, atol=1e-6)
    assert (at_30 - without).max() > 5


@pytest.mark.parametrize("fs", [125.0, 250.0, 500.0])
def test_the_filter_does_not_depend_on_where_trials_are_cut_or_overlap(fs):
    rng = np.random.default_rng(0)
    volts, band_pass = rng.normal(0.01, 1e-5, (2, 3000)), BandPass(fs, [0, 1])
    ends = np.sort(rng.integers(1, 3000, 60)).tolist()
    starts = [0, *(max(0, end - rng.integers(30)) for end in ends)]
    pieces = [
        band_pass(Trial(volts[:, a:b], fs, ("A", "B"), 0.0, sample=a))
        for a, b in zip(starts, [*ends, 3000], strict=True)
    ]
    whole = BandPass(fs, [0, 1])(Trial(volts, fs, ("A", "B"), 0.0))
    assert np.array_equal(Heard.joined(pieces).signal, whole.signal) and whole.signal.shape == (
        2,
        3000 * 125 / fs,
    )
    assert np.abs(whole.signal).max() < 60  # in spite of an offset of 10,000 µV


def test_damaged_and_missed_samples_are_marked():
    band_pass, volts = BandPass(125.0, [0]), np.ones((1, 10))
    trials = [(0, ()), (10, (Problem("gap", "lost"),)), (20, (Problem("jitter", "mended"),)), (50, ())]
    found = [
        band_pass(Trial(volts, 125.0, ("A",), 0.0, problems, sample)).damaged.all()
        for sample, problems in trials
    ]
    assert found == [False, True, False, True]


def test_gaussian_sources_are_separated_by_their_spectra():
    rng = np.random.default_rng(0)
    sources = np.array([people.rhythm(rng, hertz, 20_000) for hertz in (5, 10, 12, 20)])
    mixing = np.linalg.qr(rng.normal(size=(4, 4)))[0]
    found = np.abs(separating_rotation(mixing @ sources, people.FS) @ mixing)
    assert sorted(found.argmax(axis=1)) == [0, 1, 2, 3] and found.max(axis=1).min() > 0.98


@pytest.mark.parametrize("by_spectra", [True, False])
def test_blinks_and_muscle_are_taken_out(by_spectra):
    components = components_of(people.recorded(0)[0], 8, by_spectra)
    assert sorted(kind for kind in components.kinds if kind != "brain") == ["eyes", "muscle"]
    passed = np.linalg.norm(components.of_the_brain @ people.MIXING, axis=0)
    assert passed[6:].max() < 0.1 * passed[:3].min()


def test_one_channel_and_an_average_reference_are_enough():
    signal = people.recorded(0, clips=3)[0].heard.signal
    assert find_components(signal[:1], people.FS, 8).of_the_brain.shape == (1, 1)
    assert len(find_components(signal - signal.mean(axis=0), people.FS, 8).kinds) == 7


@pytest.mark.parametrize(("gain", "lowest", "highest"), [(2.5, 0.9, 1.0), (1.0, 0.35, 0.65)])
def test_pairs_are_told_apart_only_if_the_rhythms_differ(gain, lowest, highest):
    recordings = people.recorded(0, gain)[0], people.recorded(1, gain)[0]
    found = survey(recordings, people.NAMES, components_of(recordings[0], 8))
    assert lowest <= np.mean([pair.accuracy for pair in found.pairs]) <= highest
    assert found.scored.features.projection.shape[1] == 20
    assert all(24 <= pair.independent < pair.windows / 2 for pair in found.pairs)


def test_a_damaged_window_reads_as_no_evidence():
    recording = people.recorded(0, clips=6)[0]
    features = fit_features([recording], people.NAMES, components_of(recording, 8)).features
    damaged = np.arange(recording.heard.damaged.size) == 1900
    sequences = features.sequences(Heard(recording.heard.signal, damaged), np.array([450, 2000]), 4)
    assert sequences.any(axis=2).tolist() == [[False, False, True, True], [True, True, False, False]]
