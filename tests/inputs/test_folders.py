import io

import av
import numpy as np
import pytest
from PIL import Image, ImageCms

import twin
from tests.support import real_data
from twin.errors import InputError
from twin.inputs import limits
from twin.inputs.folders import read_categories
from twin.inputs.pictures import read_colour
from twin.inputs.videos import read_video

CORNERS = np.array([[[200, 30, 30], [30, 160, 30]], [[30, 30, 200], [90, 90, 90]]], np.uint8)
PICTURE = CORNERS.repeat(16, 0).repeat(16, 1)


def corners(pixels):
    height, width = pixels.shape[:2]
    return pixels[height // 4 :: height // 2, width // 4 :: width // 2].astype(int)


def save(path, pixels=PICTURE, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    (pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)).save(path, **options)
    return path


def film(path, frames, fps=25, codec="mpeg4", rotation=0):
    path.parent.mkdir(parents=True, exist_ok=True)
    with av.open(str(path), "w") as container:
        stream = container.add_stream(codec, fps)
        stream.height, stream.width = frames[0].shape[:2]
        if rotation:
            stream.set_display_rotation(rotation)
        for frame in frames:
            container.mux(stream.encode(av.VideoFrame.from_ndarray(frame, "rgb24")))
        container.mux(stream.encode())
    return path


def ramp(count):
    return [np.full((32, 32, 3), 20 + 8 * step, np.uint8) for step in range(count)]


def steps_of(frames):
    return np.rint((frames.mean(axis=(1, 2, 3)) - 19) / 8).tolist()


def turned():
    exif = Image.Exif()
    exif[0x0112] = 6
    return {"pixels": np.rot90(PICTURE), "exif": exif}


SAVED = {
    "plain.png": {},
    "UPPER.JPG": {"quality": 95},
    "really a png.jpg": {"format": "PNG"},
    "turned.jpg": turned(),
    "print.jpg": {"pixels": Image.fromarray(PICTURE).convert("CMYK")},
    "palette.gif": {},
    "opaque.png": {"pixels": Image.fromarray(PICTURE).convert("RGBA")},
    "profiled.png": {"icc_profile": ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()},
    "broken profile.png": {"icc_profile": b"not a profile"},
    "scan.tiff": {},
    "web.webp": {"lossless": True},
}


@pytest.mark.parametrize("name", SAVED)
def test_a_picture_reads_the_same_however_it_was_saved(tmp_path, name):
    pixels = read_colour(save(tmp_path / name, **SAVED[name]), 16)
    assert pixels.shape == (16, 16, 3) and pixels.dtype == np.uint8
    assert np.abs(corners(pixels) - CORNERS).max() <= 10


@pytest.mark.parametrize(("name", "scale", "dtype"), [("a.png", 257, "u2"), ("a.tif", 1 / 255, "f4")])
def test_deep_greys_are_scaled_not_clipped(tmp_path, name, scale, dtype):
    grey = PICTURE[..., 0]
    path = save(tmp_path / name, (grey * float(scale)).astype(dtype))
    assert np.array_equal(read_colour(path)[..., 1], grey)


@pytest.mark.parametrize(("ink", "sheet"), [(0, 255), (255, 0)])
def test_ink_on_a_clear_sheet_stays_visible(tmp_path, ink, sheet):
    drawing = np.full((8, 8, 4), ink, np.uint8)
    drawing[..., 3] = 255 * np.eye(8)
    assert read_colour(save(tmp_path / "a.png", drawing))[0, :2, 0].tolist() == [ink, sheet]


def test_a_path_may_begin_at_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    save(tmp_path / "a.png")
    assert read_colour("~/a.png").shape == read_video("~/a.png").frames.shape[1:] == PICTURE.shape


def test_an_oblong_picture_is_cropped_padded_or_squeezed(tmp_path):
    path = save(tmp_path / "a.png", np.pad(PICTURE, ((0, 0), (32, 32), (0, 0)), constant_values=255))
    assert np.abs(corners(read_colour(path, 16)) - CORNERS).max() <= 3
    assert read_colour(path, 18, fit="pad")[[0, 9], 0, 0].tolist() == [0, 255]
    assert read_colour(path, (8, 12), fit="squeeze")[:, 0].tolist() == [[255] * 3] * 8
    sliver = save(tmp_path / "b.png", np.full((1, 999, 3), 200, np.uint8))
    assert all(read_colour(sliver, 8, fit=fit).max() == 200 for fit in ("crop", "pad", "squeeze"))


@pytest.mark.parametrize("name", ["a.mp4", "a.AVI", "a.mkv"])
def test_a_video_keeps_its_timing_at_any_rate(tmp_path, name):
    path = film(tmp_path / name, ramp(24), fps=24)
    clip = read_video(path, 8)
    assert clip.fps == 24 and steps_of(clip.frames) == list(range(24))
    assert steps_of(read_video(path, 8, fps=8, seconds=0.5).frames) == [0, 3, 6, 9]
    assert twin.Video(*clip).pictures is clip.frames


def test_a_video_filmed_on_its_side_is_set_upright(tmp_path):
    path = film(tmp_path / "phone.mp4", [np.ascontiguousarray(np.rot90(PICTURE))] * 2, rotation=-90)
    assert np.abs(corners(read_video(path).frames[0]) - CORNERS).max() <= 12


def test_each_frame_of_a_gif_lasts_as_long_as_it_says(tmp_path):
    first, *rest = map(Image.fromarray, ramp(3))
    path = save(tmp_path / "a.gif", first, save_all=True, append_images=rest, duration=[100, 300, 0])
    assert steps_of(read_video(path, fps=10).frames) == [0, 1, 1, 1, 2]


@pytest.mark.parametrize("content", [b"", b"#EXTM3U\n#EXTINF:1,\nother.ts\n", bytes(range(256)) * 9])
def test_what_is_no_video_is_named(tmp_path, content):
    (tmp_path / "a.mp4").write_bytes(content)
    with pytest.raises(InputError, match=r"a\.mp4: "):
        read_video(tmp_path / "a.mp4", 8)


def test_a_tag_in_another_encoding_is_passed_over_and_an_unknown_codec_is_named(tmp_path):
    path = film(tmp_path / "a.mkv", ramp(3))
    path.write_bytes(path.read_bytes().replace(b"Lavf", b"Caf\xe9"))
    assert len(read_video(path, 8).frames) == 3
    path.write_bytes(path.read_bytes().replace(b"V_MPEG4/ISO", b"V_OTHER/ISO"))
    with pytest.raises(InputError, match="codec is unknown"):
        read_video(path, 8)


def test_a_gif_that_is_cut_anywhere_is_read_or_named(tmp_path):
    first, *rest = map(Image.fromarray, ramp(3))
    whole, refusals = save(tmp_path / "a.gif", first, save_all=True, append_images=rest).read_bytes(), []
    for length in range(len(whole)):
        (tmp_path / "cut.gif").write_bytes(whole[:length])
        try:
            read_video(tmp_path / "cut.gif")
        except InputError as error:
            refusals.append(str(error))
    assert refusals and all("cut.gif: " in refusal for refusal in refusals)


def test_a_folder_as_people_keep_it_reads_as_a_clean_one(tmp_path):
    root = tmp_path / "unzipped"
    for name in ("Dogs/10.PNG", "Dogs/2.png", "cats/old/a.jpeg", ".git/a.png", "__MACOSX/a.png", "cover.png"):
        save(root / name)
    for name in ("Dogs/._2.png", "Dogs/Thumbs.db", "cats/.DS_Store", "notes.txt"):
        (root / name).write_text("not a picture")
    (root / "birds").mkdir()
    (root / "cats" / "again").symlink_to(root / "cats")
    found = read_categories(root, 8)
    assert found.names == ("cats", "Dogs") and found.labels.tolist() == [0, 1, 1]
    assert found.files == ("cats/old/a.jpeg", "Dogs/2.png", "Dogs/10.PNG")
    assert set(found.skipped) == {"birds", "cover.png", "Dogs/Thumbs.db", "notes.txt"}
    assert found.pictures.shape == (3, 8, 8, 3) and len(read_categories(root, 8, per_category=1)) == 2
    assert read_categories(tmp_path, 8).names == found.names


def test_videos_and_pictures_share_a_folder(tmp_path):
    film(tmp_path / "moving" / "a.mp4", ramp(25))
    save(tmp_path / "still" / "a.png")
    assert [len(clip) for clip in read_categories(tmp_path, 8, fps=10, seconds=0.5).clips] == [5, 1]
    assert steps_of(read_categories(tmp_path, 8).pictures[:1]) == [0]


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ([], "holds no pictures"),
        (["a.png", "b.png"], "in no subfolder"),
        (["cat/a.png", "Cat /a.png"], "differ only in letter case"),
        (["cat/a.png", "cat/b.HEIC"], r"b\.HEIC.*Save it as PNG"),
        (["cat/a.png", "cat/cut.jpg"], r"cut\.jpg"),
        (["a/" * 10 + "a.png"], "folders deep"),
    ],
)
def test_a_folder_that_cannot_be_used_says_why(tmp_path, files, message):
    for name in files:
        path = save(tmp_path / name, format="PNG")
        if "cut" in name:
            path.write_bytes(path.read_bytes()[:60])
    with pytest.raises(InputError, match=message):
        read_categories(tmp_path, 8)


def test_too_many_pixels_are_refused_before_any_is_read(tmp_path, monkeypatch):
    (tmp_path / "cat").mkdir()
    (tmp_path / "cat" / "a.png").write_text("never opened")
    monkeypatch.setattr(limits, "PICTURES_BYTES", 100)
    with pytest.raises(InputError, match="past the limit"):
        read_categories(tmp_path, 8)


STACK = np.stack([PICTURE, PICTURE[::-1], PICTURE])


@pytest.mark.parametrize(
    "arrays",
    [
        {"images": STACK, "labels": [2, 0, 2], "class_names": ["cat", "unused", "dog"]},
        {"X": np.moveaxis(STACK, 3, 1) / 255, "y": ["dog", "cat", "dog"]},
        {"pictures": STACK.astype(float), "labels": [[1.0], [0.0], [1.0]], "names": [b"cat", b"dog"]},
    ],
)
def test_an_archive_reads_the_same_in_each_usual_layout(tmp_path, arrays):
    np.savez(tmp_path / "set.npz", **arrays)
    found = read_categories(tmp_path / "set.npz", 32)
    assert found.names == ("cat", "dog") and found.labels.tolist() == [1, 0, 1]
    assert np.array_equal(found.pictures, STACK)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"images": STACK}, "no array called 'labels'"),
        ({"images": STACK, "labels": [0, 1]}, "3 images and 2 labels"),
        ({"images": STACK, "labels": [1, 2, 2], "class_names": ["a", "b"]}, "Count the labels from 0"),
        ({"images": STACK, "labels": np.array([0, "a", None])}, "Python objects"),
        ({"images": STACK * np.nan, "labels": [0, 1, 2]}, "no NaN"),
        ({"images": STACK.reshape(3, -1), "labels": [0, 1, 2]}, "must have the shape"),
    ],
)
def test_an_archive_that_cannot_be_used_says_why(tmp_path, arrays, message):
    np.savez(tmp_path / "set.npz", **arrays)
    with pytest.raises(InputError, match=message):
        read_categories(tmp_path / "set.npz", 8)


def test_an_archive_that_was_cut_short_is_named(tmp_path):
    np.savez(whole := io.BytesIO(), images=STACK, labels=[0, 1, 2])
    (tmp_path / "set.npz").write_bytes(whole.getvalue()[:-99])
    with pytest.raises(InputError, match=r"set\.npz: cannot be read"):
        read_categories(tmp_path / "set.npz", 8)


def test_the_caltech_sample():
    found = read_categories(real_data("stimuli/caltech101_48px.npz"), 32, per_category=2)
    assert found.pictures.shape == (198, 32, 32, 3) and found.names[found.labels[-1]] == found.names[98]
