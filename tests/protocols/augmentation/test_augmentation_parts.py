import numpy as np
import pytest
from scipy import stats

import twin
from tests.protocols.augmentation import material
from twin.brain import fitting
from twin.brain.fitting import rehearsal
from twin.learn import window_gan
from twin.protocols.augmentation import comparison
from twin.protocols.augmentation.comparison import Comparison, compare
from twin.protocols.augmentation.folds import split
from twin.protocols.augmentation.outcome import Outcome
from twin.protocols.augmentation.plan import Plan, replaced
from twin.protocols.augmentation.windows import amplitudes, cut_windows


@pytest.mark.parametrize("fs", [128.0, 250.0, 256.03, 1000.0])
def test_any_rate_gives_512_samples_in_the_band(fs):
    times = np.arange(round(7 * fs)) / fs
    trial = 5000 + 40 * times + 2 * np.sin(2 * np.pi * 12.3 * times) + 9 * np.sin(2 * np.pi * 50 * times)
    windows = cut_windows([(trial, fs)], [12.3])
    assert windows.filtered.shape == (3, 512)
    np.testing.assert_allclose(amplitudes(windows.filtered, [12.3, 50]), [[2, 0]] * 3, atol=0.15)


def test_the_shares_are_those_of_the_papers_table():
    assert [replaced(38, percent) for percent in (0, 10, 20, 30)] == [0, 4, 8, 12]


@pytest.mark.parametrize(("trials", "folds"), [(4, 2), (8, 4), (7, 5)])
def test_each_trial_is_tested_once_and_never_feeds_both_sides(trials, folds):
    windows = material.windows(trials)
    made = split(windows, Plan(material.CLASSES, folds=folds), np.random.default_rng(100))
    sides = [side for fold in made for side in fold.values()]
    assert sorted(np.concatenate([side.test for side in sides])) == list(range(windows.trial.size))
    for side in sides:
        assert not set(windows.trial[side.test]) & set(windows.trial[side.training])
        assert side.test.size + side.training.size == 3 * trials


@pytest.mark.parametrize("learn_from", ["training", "kept"])
def test_neither_a_source_nor_the_classifier_learns_from_a_tested_trial(monkeypatch, learn_from):
    windows, gans, twins, tasks = material.windows(4), [], [], []

    def rows(found, among):
        return {int(i) for row in found for i in np.flatnonzero(np.isclose(among, row, 1e-9, 0).all(axis=1))}

    def imitate(sets, count, *_):
        gans.extend(rows(np.concatenate(sets[first : first + 4]), windows.filtered) for first in (0, 4))
        return np.ones((len(sets), count, 512))

    def fit_subject(recording, *_, **__):
        twins.append(rows(1e6 * recording.eeg.reshape(-1, 512), windows.raw))
        return type("Fit", (), {"subject": None})

    def accuracy(training, test, _, flickers):
        real = amplitudes(windows.filtered, flickers)
        tasks.append([rows(np.concatenate(list(side.values())), real) for side in (training, test)])
        return 0.0

    monkeypatch.setattr(window_gan, "imitate", imitate)
    monkeypatch.setattr(fitting, "fit_subject", fit_subject)
    monkeypatch.setattr(rehearsal, "rehearse", lambda _, shown, *__: np.ones((len(shown), 1, 768)))
    monkeypatch.setattr(comparison, "_accuracy", accuracy)
    compare(windows, Plan(material.CLASSES, folds=2, repeats=2, learn_from=learn_from))

    assert gans == twins and len(tasks) == 40
    for seen, own in zip(gans, (tasks[:20], tasks[20:]), strict=True):
        assert len(seen) == {"training": 24, "kept": 16}[learn_from]
        assert {len(training) for training, _ in own} == {24, 20, 16}
        for training, test in own:
            assert len(test) == 24
            assert not set(windows.trial[list(test)]) & set(windows.trial[list(training | seen)])
            assert learn_from == "training" or seen <= training


def test_a_poor_source_harms_only_its_own_arm(monkeypatch):
    material.use_sources(monkeypatch, gan=material.mislabelled)
    outcome = Outcome(plan := Plan(material.CLASSES, repeats=4), [compare(material.windows(), plan)])
    found = outcome.metrics()
    assert found["accuracy_gan"] < 0.5 and found["accuracy_gan_pair"] < 0.5 and found["anova_p"] < 0.01
    assert min(found[name] for name in ("accuracy", "accuracy_twin", "accuracy_left_out")) > 0.9
    assert (found["seconds_saved_pair"], found["seconds_saved"]) == (24, 48)  # 6 of 18 windows a class


def test_the_anova_is_scipys_and_copes_with_a_ceiling():
    def outcome(accuracy):
        return Outcome(Plan(material.CLASSES), [Comparison(own, None, None) for own in accuracy])

    varied = outcome(np.random.default_rng(100).random((7, 4, 2, 3, 4)))
    assert varied.anova_p(1, 2) == pytest.approx(stats.f_oneway(*varied.accuracy[:, 1, 2].T).pvalue)
    assert outcome(np.ones((3, 4, 2, 3, 4))).anova_p(0, 0) == 1


def test_the_fewest_trials_allowed_leave_six_windows_to_train_on():
    for folds, each in np.ndindex(6, 7):
        plan = Plan((10, 15), folds=folds + 2)
        trials = plan.fewest_trials(each + 1)
        assert (trials - np.array_split(range(trials), plan.folds)[0].size) * (each + 1) >= 6
        with pytest.raises(twin.InputError, match=f"15 Hz has {trials - 1}"):
            plan.check_amount({10: trials, 15: trials - 1}, each + 1)
