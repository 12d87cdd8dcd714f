"""Both protocols from end to end, at sizes too small to decode anything. The scenarios show that they do."""

import json
import operator
from pathlib import Path

import numpy as np
import pytest
import tomli_w
from PIL import Image

import twin
from tests.hardware.far_light import wait_for
from tests.hardware.far_lsl import FarLsl
from tests.hardware.far_screen import FarScreen
from tests.runner.lab import twin_here
from twin.cli import main
from twin.learn.feedback.models import draw
from twin.protocols.feedback.clips import Library, Part
from twin.protocols.feedback.loop import Episode, Loop
from twin.protocols.feedback.model import ImageModel, PersonModel
from twin.protocols.feedback.recording import record
from twin.protocols.native_feedback import native_feedback
from twin.protocols.video_categories import video_categories

SCREEN = {"screen": {}}
TINY = {
    "clips": 6,
    "categories": ["Faces", "motion"],
    "feedback_clips": 2,
    "imagery_rounds": 1,
    "imagery_s": 4,
}
TINY |= {"updates_hz": 1, "decoder_steps": 20, "mapper_steps": 5, "break_s": 0}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("feedback")
    scenario = {"protocol": "native-feedback", "params": TINY, "devices": SCREEN}
    (folder / "tiny.toml").write_text(tomli_w.dumps(scenario))
    with pytest.raises(SystemExit) as ending:
        main(["run", str(folder / "tiny.toml"), "--out", str(folder / "run")])
    assert ending.value.code == 0
    return folder / "run"


def saved(run):
    return {"decoder": run / "decoder.safetensors", "mapper": run / "mapper.safetensors"}


def test_the_decoded_picture_is_on_the_screen_only_in_imagery_with_feedback(run):
    calls = [json.loads(line).get("words", "") for line in (run / "calls.jsonl").read_text().splitlines()]
    cues = [place for place, words in enumerate(calls) if words.startswith("instruct 'Imagine")]
    pictures = [place for place, words in enumerate(calls) if words.startswith("show a picture of 64 by 64")]
    assert (len(cues), len(pictures)) == (4, 8) and pictures[0] > cues[2]
    assert {"watching.webp", "imagery.webp", "clusters.png"} <= {path.name for path in run.iterdir()}


def test_no_clip_follows_another_without_a_gap(run):
    calls = [json.loads(line).get("words", "") for line in (run / "calls.jsonl").read_text().splitlines()]
    videos = [
        words.startswith("show a video") for words in calls if words.startswith(("show", "turn", "stop"))
    ]
    assert sum(videos) == 16 and not any(map(operator.and_, videos, videos[1:]))


def test_a_replay_draws_the_very_same_pictures(run, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    code, out, _ = twin_here(capfd, "replay", run, "--json")
    assert code == 0  # each picture is held against the recorded one's fingerprint
    assert json.loads(out)["metrics"] == json.loads((run / "result.json").read_text())["metrics"]


def test_saved_networks_need_no_calibration_and_are_saved_again_unchanged(run):
    with twin.virtual_rig(devices=SCREEN) as rig:
        result = native_feedback(rig, feedback_clips=2, imagery_rounds=0, updates_hz=1, **saved(run))
        assert rig.now < 32 and result.metrics["categories"] == "faces, motion"
    for role, path in saved(run).items():
        before, after = twin.learn.weights.read_weights(path).arrays, result.artefacts[role].arrays
        assert before.keys() == after.keys() and all(np.array_equal(before[k], after[k]) for k in before)


@pytest.mark.parametrize(
    ("change", "eeg", "words"),
    [
        ({"decoder": None}, {}, "mapper needs the decoder"),
        ({"decoder": "mapper"}, {}, "is not a decoder"),
        ({"vgg_hub": "owner/vgg"}, {}, "only one of"),
        ({"categories": ("shapes", "faces")}, {}, "it draws faces, motion"),
        ({"categories": ("face", "motion")}, {}, "Did you mean 'faces'"),
        ({"imagery_rounds": 100, "imagery_s": 600}, {}, "limit of 48 hours"),
        ({}, {"channels": ["O1"]}, "lacks: Oz"),
        ({}, {"fs": 256}, "samples at 256 Hz"),
    ],
)
def test_what_does_not_fit_is_refused_before_any_light(run, change, eeg, words):
    params = saved(run) | {key: saved(run).get(value, value) for key, value in change.items()}
    with twin.virtual_rig(devices=SCREEN | {"eeg": eeg}) as rig:
        with pytest.raises(twin.InputError, match=words):
            native_feedback(rig, **params)
        assert rig.now == 0


@pytest.mark.usefixtures("real_time")
def test_the_loop_runs_live_from_lsl_to_a_real_window(run, tmp_path):
    with FarScreen() as screen, FarLsl() as amplifier:
        tables = {
            role: {"driver": far.driver, **far.settings}
            for role, far in (("light", screen), ("eeg", amplifier))
        }
        Path(tmp_path / "lab.toml").write_text(tomli_w.dumps(tables))
        images = ImageModel.read(saved(run)["decoder"])
        with twin.open_rig(tmp_path / "lab.toml") as rig:
            person = PersonModel.read(saved(run)["mapper"], images, rig)
            episode = Loop(rig, person, 5.0, 30.0).run(Episode("faces", 4.5), show=True)
            wanted = draw(images.network.decoder, episode.latents[-1])[28:36, 28:36].mean(axis=(0, 1))
            wait_for(lambda: np.abs(screen.pixels()[91:109, 151:169].mean(axis=(0, 1)) - wanted).max() < 5)
    assert wanted.min() > 20 and len(episode.times) > 4
    assert not np.array_equal(episode.latents[0], episode.latents[-1])  # the EEG has reached the picture


def test_a_clip_with_a_gap_is_excluded_and_the_others_keep_their_places():
    library = Library(64, 6.0, 20.0)
    clips = library.playlist(Part.TRAINING, 3, ["faces"])
    with twin.virtual_rig(devices=SCREEN, faults=[{"kind": "sample-loss", "at": 9.0, "seconds": 0.5}]) as rig:
        recording = record(rig, library, clips, "first")
        assert any("was excluded" in warning for warning in rig.warnings)
    assert list(recording.clips) == clips[1:]
    assert np.diff(recording.onsets)[0] / recording.fs == pytest.approx(
        clips[1].seconds + clips[2].gap_s, abs=0.1
    )


def test_a_resumed_run_takes_its_recording_from_the_checkpoint(run, monkeypatch):
    library, kept = Library(64, 6.0, 20.0), dict(np.load(run / "checkpoints/first-recording-1.npz"))
    clips = library.playlist(Part.TRAINING, 6, ["faces", "motion"])
    with twin.virtual_rig(devices=SCREEN) as rig:
        monkeypatch.setattr(rig, "restored", {"first": kept}.get)
        assert np.array_equal(record(rig, library, clips, "first", 60).heard.signal, kept["signal"])
        with pytest.raises(twin.InputError, match="other clips"):
            record(rig, library, clips[::-1], "first")
        assert rig.now == 0


def test_a_judge_that_fails_on_a_users_files_is_owned_up_to(run, tmp_path):
    for name, reds in (("faces", (40, 50, 200)), ("motion", (210, 220, 30))):  # the last looks like the other
        (tmp_path / name).mkdir()
        for number, red in enumerate(reds):
            Image.new("RGB", (40, 30), (red, 90, 250 - red)).save(tmp_path / name / f"{number}.png")
    with twin.virtual_rig(devices=SCREEN) as rig:
        result = native_feedback(
            rig, folder=tmp_path, feedback_clips=1, imagery_rounds=0, updates_hz=1, **saved(run)
        )
    assert "The judge knows only 0% of real frames" in result.notes[-1]


def test_a_group_on_a_users_pictures(tmp_path):
    for name, colour in (("dusk", (90, 40)), ("sea", (20, 90))):
        (tmp_path / name).mkdir()
        for number in range(2):
            Image.new("RGB", (40, 30), (*colour, 20 + 70 * number)).save(tmp_path / name / f"{number}.jpg")
    (tmp_path / "notes.txt").write_text("no picture")
    with twin.virtual_rig(devices=SCREEN) as rig:
        result = video_categories(rig, clips=6, participants=2, folder=tmp_path, break_s=0)
        assert "notes.txt" in rig.warnings[0]
    table = result.artefacts["results"]
    assert table.columns[1] == "dusk / sea" and [table.rows[k][0] for k in (0, 1, -1)] == [1, 2, "q"]
    assert result.metrics["largest_q"] > 0.05  # two people cannot make a result significant
