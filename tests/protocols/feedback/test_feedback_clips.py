import shutil

import numpy as np
import pytest
from PIL import Image

import twin
from twin.protocols.feedback.clips import GENERATED, Library, Part, read_files
from twin.protocols.feedback.setup import WIDTH_DEG, open_library
from twin.rig.flash_gate import FlashGate
from twin.stimuli.hazard import Optics

LIBRARY = Library(32, 6.0, WIDTH_DEG)


def test_a_recording_is_the_papers():
    clips = LIBRARY.playlist(Part.TRAINING, 117)
    names = [clip.category for clip in clips]
    assert [names.count(name) for name in GENERATED] == [17, 25, 25, 25, 25]
    assert sum(map(str.__ne__, names, names[1:])) > 70
    assert all(6 <= clip.seconds <= 10 and 1 <= clip.gap_s <= 3 for clip in clips)


@pytest.mark.parametrize("name", GENERATED)
def test_clips_move_differ_and_can_be_drawn_again(name):
    videos = [LIBRARY.video(LIBRARY.clip(part, name, k)) for part in Part for k in (0, 1)]
    assert len({video.pictures[0].tobytes() for video in videos}) == 6
    frames = videos[0].pictures
    assert np.diff(frames.astype(int), axis=0).any(axis=(1, 2, 3)).all()
    assert np.array_equal(LIBRARY.clip(Part.TRAINING, name, 0).stills()[1], frames[9])


def test_clips_that_count_as_moving_stripes_are_refused_before_any_light(monkeypatch):
    with twin.virtual_rig(devices={"screen": {}}) as rig:
        monkeypatch.setattr(rig, "check", FlashGate(Optics(rate=60.0)).check)  # as on a real screen
        with pytest.raises(twin.InputError, match=r"Generated clip .*stripes.*--accept-flash-risk"):
            open_library(rig, "quick", None, WIDTH_DEG, 0, 2)


def write_folder(folder, counts):
    for kind, (name, count) in enumerate(counts.items()):
        (folder / name).mkdir(parents=True)
        for number in range(count):
            Image.new("RGB", (40, 30), (80 * kind, 20 * number, 0)).save(folder / name / f"{number}.png")
    return folder


def test_no_file_is_in_two_parts(tmp_path):
    write_folder(tmp_path, {"Cats": 7, "dogs": 3, "owls": 4})
    shutil.copy(tmp_path / "dogs/0.png", tmp_path / "dogs/0 (1).png")
    files = read_files(tmp_path, 32, 6.0, 3)
    assert "0 (1).png" in files.warnings[0]
    library = Library(32, 6.0, 20.0, files=files.frames)
    shown = [{clip.stills()[0].tobytes() for clip in library.playlist(part, 30)} for part in Part]
    assert sum(map(len, shown)) == len(set.union(*shown)) == 14
    assert library.named("categories", ["OWLS", "cats"]) == ("Cats", "owls")


def test_a_file_that_flashes_is_refused_by_name_before_any_light(tmp_path, monkeypatch):
    dark, bright = (Image.new("L", (40, 30), level) for level in (0, 255))
    write_folder(tmp_path, {"a": 3, "b": 3})
    dark.save(tmp_path / "b/strobe.gif", save_all=True, append_images=[bright, dark] * 9, duration=100)
    with twin.virtual_rig(devices={"screen": {}}) as rig:
        monkeypatch.setattr(rig, "check", FlashGate(Optics(rate=60.0)).check)
        with pytest.raises(twin.InputError, match=r"b/strobe\.gif: Flash hazard"):
            open_library(rig, "paper", tmp_path, 40.0, 0, 3)


def test_a_short_video_turns_back_without_a_cut():
    ramp = np.arange(4, dtype=np.uint8)[:, None, None, None] * np.ones((1, 32, 32, 3), np.uint8)
    library = Library(32, 6.0, 20.0, files={"ramp": [ramp]})
    assert library.video(library.clip(Part.TRAINING, "ramp", 0)).pictures[:8, 0, 0, 0].tolist() == [
        0,
        1,
        2,
        3,
        2,
        1,
        0,
        1,
    ]


@pytest.mark.parametrize(
    ("counts", "words"),
    [({"a": 3}, "categories and has 1"), ({"a": 3, "b": 2}, "'b' needs at least 3 files")],
)
def test_too_little_material_is_refused(tmp_path, counts, words):
    with pytest.raises(twin.InputError, match=words):
        read_files(write_folder(tmp_path, counts), 32, 6.0, 3)


def test_an_led_is_refused_before_any_light():
    with twin.virtual_rig() as rig, pytest.raises(twin.InputError, match="screen"):
        open_library(rig, "quick", None, 20.0, 0, 2)
