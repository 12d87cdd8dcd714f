"""The epochs, from a rig whose "EEG" is the light itself, and from files in the layout of THINGS."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from tests.recordings.things_files import dump, eeg_contents, meg_contents
from twin.errors import InputError
from twin.protocols.seen import Design, PictureSet, from_things, record_people, things
from twin.protocols.seen.responses import whitened
from twin.rig import Response, Trial
from twin.stimuli.pixels import LINEAR


class Photometer:
    channels, light_rate = ("Oz", "photodiode"), 60.0

    def __init__(self, fs=250.0, earlier=()):
        self.fs, self.earlier, self.kept, self.shown = fs, dict(earlier), {}, []
        self.restored, self.checkpoint = self.earlier.get, self.kept.__setitem__
        self.check = self.start = self.stop = lambda *_, **__: None

    def present(self, slides, label):
        self.shown.append(slides)
        frames = (np.arange(round(slides.seconds * self.fs)) / self.fs * 60 + 1e-6).astype(int)
        return Trial(np.tile(7 + slides.frames(60.0)[1, frames], (2, 1)), self.fs, self.channels, 0.0)

    def ask(self, text, choices):
        return Response("yes" if np.ptp(self.shown[-1].pictures, axis=(1, 2, 3)).any() else "no", 1.0)


LEVELS = np.arange(10, 250, 20, dtype=np.uint8)


def greys():
    pixels, labels = LEVELS.reshape(-1, 1, 1, 1) * np.ones((16, 16, 3), np.uint8), np.arange(12)
    return PictureSet(pixels[:8], labels[:8], pixels[8:], labels[8:], pixels[:0], labels[:0], ("grey",) * 12)


@pytest.mark.parametrize("fs", [250.0, 600.0])
def test_each_epoch_begins_with_its_own_picture_and_is_taken_from_its_baseline(fs):
    (person,) = record_people(Photometer(fs), greys(), Design(3, 5, sequence=2, period_s=0.4))
    assert (person.training.shape, person.test.shape, person.target_task) == ((8, 3, 1, 250), (4, 1, 250), 1)
    light = np.concatenate([person.training[:, 2], person.test])[:, 0] * person.colouring[0, 0]
    assert light[:, 3:22] == pytest.approx(np.outer(LINEAR[LEVELS] - 0.2, np.ones(19)), abs=0.02)
    assert light[:, 30:90] == pytest.approx(0, abs=0.02)


def test_a_resumed_session_shows_only_the_blocks_that_are_absent():
    design, first = Design(100, 100, sequence=200), Photometer()
    (whole,) = record_people(first, greys(), design)
    second = Photometer(earlier={"eeg-1-1": first.kept["eeg-1-1"]})
    (resumed,) = record_people(second, greys(), design)
    assert (len(first.shown), len(second.shown)) == (6, 1)
    assert np.array_equal(whole.training, resumed.training) and np.array_equal(whole.test, resumed.test)
    with pytest.raises(InputError, match="other pictures"):
        record_people(second, greys(), Design(100, 100, sequence=200, seed=1))


def test_a_session_is_not_resumed_with_as_many_other_pictures():
    pictures, first = greys(), Photometer()
    record_people(first, pictures, Design(2, 2))
    second = Photometer(earlier=first.kept)
    with pytest.raises(InputError, match="other pictures"):
        record_people(second, replace(pictures, training=pictures.training[::-1]), Design(2, 2))
    assert not second.shown


def test_the_test_pictures_do_not_reach_the_training_epochs_or_their_whitening():
    pictures = greys()
    (usual,), (other,) = (
        record_people(Photometer(), one, Design(3, 3, sequence=5))
        for one in (pictures, replace(pictures, test=~pictures.test))
    )
    assert np.array_equal(usual.training, other.training) and not np.allclose(usual.test, other.test)


def noisy(scale=1.0):
    """Correlated noise on three channels, and a response on the first alone."""
    rng = np.random.default_rng(0)
    epochs = np.array([[1, 0, 0], [0.8, 0.6, 0], [0.5, 0, 1]]) @ rng.normal(size=(50, 4, 3, 100))
    test = np.zeros((50, 3, 100))
    test[:, 0] = 5 * rng.normal(size=(50, 100))
    return whitened(np.float32(scale * (epochs + test[:, None])), np.float32(scale * test), "abc", 100.0)


@pytest.mark.parametrize("scale", [1e-5, 1e-13])
def test_whitening_makes_the_noise_white_in_any_unit(scale):
    person = noisy(scale)
    noise = (person.training - person.test[:, None]).swapaxes(0, 2).reshape(3, -1)
    assert np.cov(noise) == pytest.approx(np.eye(3), abs=0.08)


def test_a_region_holds_nothing_of_the_other_channels():
    person = noisy()
    assert person.test[:, 1:].std() > 1 > 1e-4 > person.at([1, 2]).test.std()
    assert person.at([1, 2]).training.std() == pytest.approx(1, abs=0.05)


def things_folders(root, meg=False):
    rng = np.random.default_rng(0)
    for split, count in (("training", 6), ("test", 3)):
        for n in range(count):
            (folder := root / "images" / f"{split}_images" / f"{n:05}_{split}{n}").mkdir(parents=True)
            Image.new("RGB", (20, 20), (40 * n, 0, 0)).save(folder / "a.png")
        for subject in ("sub-01", "sub-02"):
            data = rng.normal(size=(count, 4, 3, 50))
            if meg:
                name = f"preprocessed_meg_{split.replace('test', 'zs_test')}.pkl"
                dump(root / "data" / subject / name, meg_contents(1e-13 * data[:, None]))
            else:
                dump(root / "data" / subject / f"preprocessed_eeg_{split}.npy", eeg_contents(data))
    return root / "data", root / "images"


@pytest.mark.parametrize("meg", [False, True])
def test_things_files_give_what_a_session_does(tmp_path, monkeypatch, meg):
    monkeypatch.setenv("TWIN_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(things, "_MOST_BYTES_HELD", 0)
    folders = things_folders(tmp_path, meg)
    pictures, people = from_things(*folders, size=16)
    (second,) = from_things(*folders, size=16, subjects=["SUB-02"])[1]
    assert [pictures.names[label] for label in pictures.test_labels] == ["test0", "test1", "test2"]
    assert pictures.training[:, 0, 0, 0].tolist() == [0, 40, 80, 120, 160, 200]
    assert isinstance(people[1].training, np.memmap) and np.array_equal(people[1].training, second.training)
    assert (second.training.std(), second.test.std()) == pytest.approx((1, 0.5), abs=0.08)
    with pytest.raises(InputError, match="has no 'sub-3'"):
        from_things(*folders, subjects=["sub-3"])
