"""The loop's logic on a scripted rig, which costs no simulation, and each protocol briefly on the twin."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import twin
from twin.errors import DeviceError, InputError
from twin.learn import dcgan, dcgan_training
from twin.learn.dcgan_patterns import stripes
from twin.protocols.booster.searches import Genetic, Random
from twin.protocols.vep_booster import vep_booster
from twin.protocols.vep_booster_lfp import vep_booster_lfp
from twin.rig.trial import Problem, Trial

BRIEF = {"iterations": 3, "trials": 3, "fresh_trials": 3, "seconds": 1.0}


class Gratings:
    """In place of a trained generator: the first latent is the contrast of stripes."""

    def draw(self, latents):
        contrast = 1 / (1 + np.exp(-np.asarray(latents)[:, 0, None, None]))
        return np.uint8(127.5 + 255 * contrast * (stripes([8]) - 0.5))[..., None].repeat(3, axis=3)

    def directions(self, count):
        return np.eye(100)[:count]

    def saved(self):
        return twin.Weights({})


class Scripted:
    """A participant whose response at 4 Hz is `taste` of the picture's contrast."""

    fs, channels = 100.0, ("O1", "O2", "P3", "P4")

    def __init__(self, taste=lambda contrast: 10 * contrast, *, earlier=None, lasts=np.inf, damage=0):
        self.taste, self.earlier, self.lasts, self.damage = taste, earlier or {}, lasts, damage
        self.now, self.labels, self.kept, self.waits, self.warnings = 0.0, [], {}, [], []
        self.rng = np.random.default_rng(0)

    def present(self, stimulus, label):
        if len(self.labels) == self.lasts:
            raise KeyboardInterrupt
        self.labels.append(label)
        self.now += stimulus.seconds
        wave = np.sin(8 * np.pi * np.arange(round(stimulus.seconds * self.fs)) / self.fs)
        eeg_uv = self.taste(stimulus.pictures.std() / 127.5) * wave + self.rng.normal(size=(4, wave.size))
        if self.rng.random() < self.damage:
            return Trial(eeg_uv * np.nan, self.fs, self.channels, 0.0, (Problem("gap", ""),))
        return Trial(1e-6 * eeg_uv, self.fs, self.channels, 0.0)

    def wait(self, seconds):
        self.now += seconds
        self.waits.append(seconds)

    def checkpoint(self, name, values):
        self.kept[name] = {key: np.asarray(value) for key, value in values.items()}

    def restored(self, name):
        return dict(self.earlier[name]) if name in self.earlier else None

    def check(self, *_):
        pass

    mark = warn = check


@pytest.fixture(autouse=True)
def no_training(monkeypatch):
    monkeypatch.setattr(dcgan_training, "pattern_generator", lambda *_: Gratings())
    monkeypatch.setattr(dcgan, "generator_from", lambda *_: Gratings())


def draw_all(result):
    for artefact in result.artefacts.values():
        if isinstance(artefact, twin.Plot):
            artefact.draw(Figure())


@pytest.mark.parametrize("search", ["genetic", "cma"])
def test_the_pictures_follow_the_participants_taste(search):
    def best(taste):
        result = vep_booster(Scripted(taste), search=search, random_search=False, **BRIEF)
        assert result.metrics["gain"] > 0.3
        return result.artefacts["best"].pixels.std() / 127.5

    assert best(lambda contrast: 10 * contrast) > 0.8
    assert best(lambda contrast: 10 * (1 - contrast)) < 0.2


def test_picking_the_luckiest_gains_nothing():
    metrics = vep_booster(Scripted(lambda _: 0), **BRIEF | {"fresh_trials": 30}).metrics
    assert abs(metrics["gain"]) < 0.2 and abs(metrics["random_gain"]) < 0.2
    assert metrics["final_snr"] == pytest.approx(1, abs=0.15)


def test_the_notes_say_when_a_random_search_does_as_well(monkeypatch):
    def is_noted(stuck):
        with monkeypatch.context() as patch:
            patch.setattr(stuck, "finalists", lambda _, history: history[0].block.pictures)
            return any("random search" in note for note in vep_booster(Scripted(), **BRIEF).notes)

    assert is_noted(stuck=Genetic) and not is_noted(stuck=Random)


def test_the_paper_scale_has_the_papers_counts_and_the_control_as_many():
    rig = Scripted()
    minutes = vep_booster(rig, scale="paper", fresh_trials=3).metrics["search_minutes"]
    stages = [label.split()[0] for label in rig.labels]
    assert [stages.count(f"iteration-{number}") for number in range(1, 9)] == [150] * 8
    assert sum(stage.startswith("random") for stage in stages) == 7 * 150  # the first iteration is shared
    assert minutes == pytest.approx((1200 * 2.03 + 39 * 30) / 60)
    fresh = rig.labels[-60:]
    assert [len(set(fresh[start : start + 20])) for start in (0, 20, 40)] == [20] * 3
    assert fresh[:20] != fresh[20:40]


@pytest.mark.parametrize("search", ["genetic", "cma"])
def test_a_resumed_run_repeats_only_the_broken_iteration(search):
    whole = Scripted()
    vep_booster(whole, search=search, **BRIEF)
    third = [label.split()[0] for label in whole.labels].index("iteration-3")
    broken = Scripted(lasts=third + 2)
    with pytest.raises(KeyboardInterrupt):
        vep_booster(broken, search=search, **BRIEF)
    resumed = Scripted(earlier=broken.kept)
    vep_booster(resumed, search=search, **BRIEF)
    assert resumed.labels[0].startswith("iteration-3") and len(resumed.labels) == len(whole.labels) - third
    assert np.array_equal(resumed.kept["iteration-3"]["pictures"], whole.kept["iteration-3"]["pictures"])
    with pytest.raises(InputError, match="other channels"):
        vep_booster(Scripted(earlier=broken.kept), search=search, channels=["O1"], **BRIEF)


def test_damaged_trials_are_left_out_and_a_dead_amplifier_ends_the_run():
    result = vep_booster(Scripted(damage=0.5), **BRIEF | {"fresh_trials": 8})
    assert result.metrics["gain"] > 0.2
    draw_all(result)
    with pytest.raises(DeviceError, match="undamaged"):
        vep_booster(Scripted(damage=1), **BRIEF)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"search": "cmaes"}, "Did you mean 'cma'"),
        ({"seconds": 0.5}, "three cycles"),
        ({"hertz": 49.0}, "amplifier samples at 100"),
        ({"trials": 300, "iterations": 40}, "48 hours"),
        ({"channels": []}, "channels is empty"),
    ],
)
def test_bad_settings_are_refused_before_any_light(params, message):
    with pytest.raises(InputError, match=message):
        vep_booster(Scripted(lasts=0), **params)


def test_on_the_twin_a_screen_is_needed_and_one_channel_is_enough():
    with twin.virtual_rig() as rig, pytest.raises(InputError, match="screen"):
        vep_booster(rig)
    with twin.virtual_rig(devices={"screen": {}}) as rig:
        result = vep_booster(rig, rest_s=0, random_search=False, **BRIEF | {"iterations": 1})
    assert result.metrics["final_snr"] > 1.4
    draw_all(result)


def test_in_cortex_the_last_pictures_beat_the_first():
    with twin.virtual_rig(devices={"screen": {}, "probe": {"sites": 16, "fs": 250.0}}) as rig:
        result = vep_booster_lfp(rig, repeats=5)
    assert result.metrics["gain"] > 0.28
    draw_all(result)
