import numpy as np
import pytest
from PIL import Image, ImageSequence

import twin
from twin.learn.weights import read_weights
from twin.report.artefacts import save_artefact


def test_a_small_film_keeps_every_pixel(tmp_path):
    frames = np.random.default_rng(0).integers(0, 256, (5, 16, 16), np.uint8)
    entry = save_artefact(tmp_path, "forming", twin.Film(frames, fps=5))
    with Image.open(tmp_path / entry["file"]) as film:
        saved = [np.asarray(frame.convert("L")) for frame in ImageSequence.Iterator(film)]
    np.testing.assert_array_equal(saved, frames)


def test_weights_come_back_with_their_settings(tmp_path):
    arrays = {"kernel": np.arange(6.0).reshape(2, 3).T, "steps": np.int64(7)}
    entry = save_artefact(tmp_path, "model", twin.Weights(arrays, {"bands": np.array([3, 6]), "of": "é"}))
    weights = read_weights(tmp_path / entry["file"])
    np.testing.assert_equal(weights.arrays, arrays)
    assert weights.settings == {"bands": [3, 6], "of": "é"}


def test_other_files_are_not_taken_for_weights(tmp_path):
    (tmp_path / "notes.safetensors").write_text("not a model")
    with pytest.raises(twin.InputError, match="no safetensors file"):
        read_weights(tmp_path / "notes.safetensors")


@pytest.mark.parametrize(
    ("artefact", "complaint"),
    [
        (twin.Film(np.zeros((4, 4))), "a film is"),
        (twin.Film(np.zeros((2, 4, 4)), fps=0), "fps"),
        (twin.Weights({"names": ["a"]}), "Put it in settings"),
        (twin.Weights({}, {"what": object()}), "settings may hold"),
    ],
)
def test_what_cannot_be_saved_is_named(tmp_path, artefact, complaint):
    with pytest.raises(twin.InputError, match=complaint):
        save_artefact(tmp_path, "bad", artefact)
