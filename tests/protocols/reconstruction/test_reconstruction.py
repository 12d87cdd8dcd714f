"""The whole protocol with tiny random networks, on THINGS files whose EEG is a mixture of the pixels."""

import shutil

import numpy as np
import pytest
from PIL import Image

import twin
from tests.learn.reconstruction.tiny_models import save_tiny_models
from tests.learn.tiny_clip import save_tiny_clip
from tests.recordings.things_files import dump, eeg_contents
from twin.errors import InputError
from twin.learn.reconstruction import diffusion
from twin.learn.training import Schedule
from twin.protocols.image_reconstruction import image_reconstruction
from twin.protocols.seen.generated import generated_objects


class NoLight:
    """A rig that can only keep checkpoints, and is interrupted after the one named `last`."""

    def __init__(self, earlier=(), last=None):
        self.restored, self.kept, self.last = dict(earlier).get, {}, last

    def checkpoint(self, name, values):
        self.kept[name] = values
        if name == self.last:
            raise KeyboardInterrupt


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("things"), np.random.default_rng(0)
    pixels = generated_objects(72, 1, 16)[0]
    coarse = pixels.reshape(72, 2, 8, 2, 8, 3).mean(axis=(2, 4)).reshape(72, 12) / 20
    evoked = np.einsum("pf,fct->pct", coarse, random.normal(size=(12, 6, 10))).repeat(12, axis=2)
    for split, rows in (("training", range(60)), ("test", range(60, 72))):
        for row in rows:
            (category := folder / f"{split}_images" / f"{row:05}_kind").mkdir(parents=True)
            Image.fromarray(pixels[row]).save(category / "one.png")
        noise = random.normal(size=(len(rows), 4, 6, 120))
        for subject, eeg in (("sub-01", noise + evoked[rows, None]), ("sub-02", noise)):
            dump(folder / subject / f"preprocessed_eeg_{split}.npy", eeg_contents(eeg))
    shutil.copytree(save_tiny_clip(folder / "clip"), folder / "judge")
    return folder


@pytest.fixture
def run(folder, monkeypatch):
    monkeypatch.setenv("TWIN_CACHE", str(folder / "cache"))
    monkeypatch.setitem(diffusion.SIZES, "quick", diffusion.Size((16, 8), Schedule(8, 8, 1e-3, checks=2), 4))
    usual = {"things": folder, "pictures": folder, "picture_px": 16, "guidance_scales": ()}
    usual |= {"image_model": str(folder / "clip"), "judge": str(folder / "judge")}
    return lambda rig=None, **params: image_reconstruction(rig or NoLight(), **usual | params)


def test_pictures_are_told_apart_only_when_the_eeg_knows_them(run):
    seeing, blind = run(guidance_scales=(4.0, 0.0)), run(things_subject="sub-02").metrics
    assert seeing.metrics["two_way"] > 0.7 and seeing.metrics["two_way_p"] < 0.01
    assert seeing.from_files
    assert blind["two_way_p"] > 0.05 and blind["ceiling_two_way"] > 0.7
    assert {"low_level_two_way", "one_stage_two_way", "two_stage_two_way"} < set(blind)
    unguided, guided = seeing.artefacts["guidance_values"].rows
    assert (unguided[0], guided[0]) == (0, 4) and guided[1] > unguided[1] and guided[3] < unguided[3]


def test_the_test_pictures_do_not_reach_their_reconstructions(run, folder, tmp_path):
    for split in ("training_images", "test_images"):
        shutil.copytree(folder / split, tmp_path / split)
    for path in tmp_path.glob("test_images/*/*.png"):
        Image.fromarray(255 - np.asarray(Image.open(path))).save(path)
    usual, other = (run(pictures=place).artefacts["reconstruction"].pixels for place in (folder, tmp_path))
    same = (usual == other).all(axis=(1, 2))  # by line: a gap, the seen pictures, and theirs
    assert not same[2:18].any() and same[18:34].all()


def test_a_run_interrupted_in_training_resumes_to_the_same_result(run):
    broken, params = NoLight(last="prior"), {"encoder": "mlp", "steps": 4, "low_level": False}
    with pytest.raises(KeyboardInterrupt):
        run(broken, **params)
    resumed = NoLight(broken.kept)
    assert run(resumed, **params).metrics == run(**params).metrics
    assert (list(broken.kept), list(resumed.kept)) == (["generator", "encoder", "prior"], ["prior"])


def test_sdxl_with_the_low_level_and_caption_pipes_runs_from_eeg_to_scores(run, tmp_path):
    save_tiny_models(tmp_path)
    models = {"generator_model": "sdxl", "adapter": "adapter", "captions": "git"}
    result = run(generator="sdxl-turbo", **{key: str(tmp_path / name) for key, name in models.items()})
    scores = {pipe: values for pipe, *values in result.artefacts["scores"].rows}
    assert list(scores)[1:5] == ["one stage", "two stages", "with low level", "with captions"]
    assert np.isfinite(list(scores.values())).all() and len(set(map(tuple, scores.values()))) == 6
    assert [bool(caption) for _, caption in result.artefacts["captions"].rows] == [True] * 12


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"guidance": -1.0}, "guidance"),
        ({"guidance_scales": (1.0, float("nan"))}, "guidance_scales"),
        ({"strength": 0.0}, "strength"),
        ({"generator": "sdlx"}, "sdxl"),
        ({"captions": "a/b"}, "captions is for SDXL"),
        ({"judge": "a/b", "image_model": "A/b"}, "circular"),
        ({"judge": "no such model"}, "^judge: "),
        ({"image_model": "no such model"}, "^image_model: "),
        ({"test_pictures": 1}, "test_pictures"),
        ({"things_subject": "sub-01"}, "without things"),
        ({"on_s": 0.3, "judge": "not loaded yet"}, "on_s"),
    ],
)
def test_bad_settings_are_refused_before_any_light(run, params, message):
    with twin.virtual_rig(devices={"screen": {}}) as rig:
        with pytest.raises(InputError, match=message):
            run(rig, **{"things": None, "pictures": None, "test_pictures": 4} | params)
        assert rig.now == 0
