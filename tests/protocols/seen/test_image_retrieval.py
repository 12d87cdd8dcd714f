"""The protocol from end to end at a tiny size, with a CLIP of random weights."""

import json
from dataclasses import replace

import numpy as np
import pytest

import twin
from tests.learn.tiny_clip import save_tiny_clip
from tests.protocols.seen.test_seen_responses import things_folders
from tests.runner.lab import twin_here
from twin.errors import InputError
from twin.protocols.image_retrieval import image_retrieval
from twin.protocols.retrieval import retraining
from twin.protocols.retrieval.targets import Targets, targets_of
from twin.protocols.retrieval.task import Task
from twin.protocols.seen import Responses, choose_pictures

pytest.importorskip("transformers")

DEVICES = {"screen": {}, "eeg": {"channels": ["Oz", "O1", "O2", "PO7", "PO8", "P7", "P8", "Pz"]}}


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return str(save_tiny_clip(tmp_path_factory.mktemp("clip")))


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TWIN_CACHE", str(tmp_path / "cache"))


@pytest.mark.parametrize(("subject", "least", "most"), [("reference", 0.7, 1), ("blindfolded", 0.35, 0.65)])
def test_pictures_are_found_only_by_someone_who_saw_them(clip, subject, least, most):
    person = twin.Subject.preset(subject)
    quiet = person.with_channels(DEVICES["eeg"]["channels"])
    quiet = quiet.replace(background_uv=0.1 * quiet.background_uv)  # so that a short session will do
    sizes = {"training_pictures": 120, "test_pictures": 40, "training_repeats": 2, "test_repeats": 4}
    with twin.virtual_rig(quiet, seed=100, devices=DEVICES) as rig:
        found = image_retrieval(
            rig, encoder="ridge", image_model=clip, image_layer="middle", sequence=80, analyses=(), **sizes
        ).metrics
    assert least < found["top1_2way"] <= most and found["chance"] == 1 / 40


def test_things_files_give_every_analysis_and_resume_without_training(clip, tmp_path, capfd, monkeypatch):
    data, images = things_folders(tmp_path)
    settings = {
        "things": data,
        "pictures": images,
        "image_model": clip,
        "steps": 4,
        "analyses": ["similarity", "concepts", "windows", "ablation"],
    }
    arguments = [part for key, value in settings.items() for part in ("--set", f"params.{key}={value}")]

    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("twin.protocols.retrieval.retraining.bars", interrupt)  # once every network is trained
        assert twin_here(capfd, "run", "image-retrieval", *arguments, "--out", tmp_path / "a")[0] == 130
    monkeypatch.setattr("twin.learn.eeg_encoders.fitting._draw", lambda *_: pytest.fail("trained again"))
    result = json.loads(
        twin_here(capfd, "run", "--resume", tmp_path / "a", "--json", "--out", tmp_path / "b")[1]
    )
    assert {"across_top1_2way", "class_top1", "rsa", "concept_r", "top1_atm_e"} <= set(result["metrics"])
    plots = {path.stem for path in (tmp_path / "b").glob("*.png")}
    assert plots >= {"retrieved", "similarity", "tsne", "concepts", "windows", "ablation"}
    page = (tmp_path / "b" / "report.html").read_text(encoding="utf-8")
    assert "predicts nothing about people" in page.partition("<h2")[0]
    assert "EEG from files" in page and "Measured (simulated)" not in page
    assert "6 training pictures, 1 of them for validation, and 3 test pictures" in page


def planted(signs=(1,)):
    """A task, and people whose Oz tells the picture from 100 to 200 ms."""
    rng, pictures = np.random.default_rng(0), choose_pictures(None, size=16, test=30, training=100)
    codes = rng.normal(size=(130, 5)).astype(np.float32)
    people = []
    for sign in signs:
        epochs = rng.normal(size=(130, 2, 3, 75)).astype(np.float32)
        epochs[:, :, 0, 25:50] += 2 * sign * codes.repeat(5, axis=1)[:, None]
        people.append(Responses(epochs[:100], epochs[100:].mean(axis=1), ("Oz", "Fz", "T7"), 250.0))
    return Task(pictures, Targets(codes[:100], codes[100:], codes[:0], None), "ridge"), people


def test_windows_and_regions_find_when_and_where_the_response_is():
    task, (person,) = planted()
    windows, regions = retraining.time_windows(task, person), retraining.scalp_regions(task, person).metrics
    _, growing, sliding = np.transpose(windows.artefacts["window_scores"].rows)
    assert (growing > 0.5).tolist() == [False, True, True] and (sliding > 0.5).tolist() == [
        False,
        True,
        False,
    ]
    assert regions["top1_occipital"] > 0.5 > 0.2 > max(regions["top1_frontal"], regions["top1_temporal"])


def test_whoever_is_left_out_is_not_trained_on():
    task, people = planted((1, 1, -1))
    assert task.across(people[:2], 0).retrieval.top(1) > 0.5
    assert (
        task.across(people, 2).retrieval.top(1, 2) < 0.1 < 0.5 < task.within(people[2], "").retrieval.top(1)
    )


def test_test_pictures_do_not_shape_the_targets(clip):
    pictures = choose_pictures(None, size=16, test=5, training=20)
    first, second = (
        targets_of(one, model=clip) for one in (pictures, replace(pictures, test=~pictures.test))
    )
    assert np.array_equal(first.training, second.training) and not np.allclose(first.test, second.test)
    assert first.texts.shape == (5, first.training.shape[1])


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"encoder": "atm"}, "encoder"),
        ({"image_model": "./nowhere/"}, "^image_model: .*neither a folder"),
        ({"things": "."}, "pictures: is needed"),
        ({"things_subjects": ("sub-01",)}, "without things"),
        ({"participants": 100, "test_repeats": 1000}, "past the limit"),
        ({"on_s": 0.3, "image_model": "./not loaded yet/"}, "on_s"),
    ],
)
def test_bad_settings_are_refused_before_any_light(clip, params, message):
    with twin.virtual_rig(devices={"screen": {}}) as rig:
        with pytest.raises(InputError, match=message):
            image_retrieval(rig, **{"image_model": clip, "test_pictures": 20, **params})
        assert rig.now == 0
