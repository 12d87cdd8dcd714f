import collections
import pickle

import numpy as np
import pytest

from tests.recordings.things_files import dump, eeg_contents, meg_contents
from twin.errors import InputError
from twin.recordings.things import read_things, stored, things_pictures, things_subjects, unpickling

TRAINING = "preprocessed_eeg_training.npy"
DATA = np.random.default_rng(0).normal(size=(6, 4, 5, 250))
LAYOUTS = {
    "plain": DATA,
    "short": DATA[:1, :1],
    "fortran": np.asfortranarray(DATA),
    "shuffled repetitions": DATA[:, [2, 0, 3, 1]],
    "rotated axes": np.ascontiguousarray(DATA.transpose(1, 2, 0, 3)).transpose(2, 0, 1, 3),
    "big-endian": DATA.astype(">f8"),
    "half": DATA.astype(np.float16),
}


@pytest.mark.parametrize("protocol", [2, 3, 4, 5, "npy"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_eeg_is_what_pickle_itself_would_give(tmp_path, monkeypatch, protocol, layout):
    monkeypatch.setattr(stored, "_BLOCK_BYTES", 25_000)
    dump(tmp_path / TRAINING, eeg_contents(LAYOUTS[layout]), protocol)
    responses = read_things(tmp_path, "training")
    np.testing.assert_array_equal(responses.data, LAYOUTS[layout].astype(np.float32), strict=True)
    assert (responses.fs, responses.times[0], responses.modality) == (250, 0, "eeg")
    assert responses.channels == ("E0", "E1", "E2", "E3", "E4")


def test_files_from_numpy_1_are_read(tmp_path):
    path = dump(tmp_path / TRAINING, eeg_contents(DATA), 3)
    assert b"numpy._core" in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(b"numpy._core", b"numpy.core"))
    assert read_things(path, "training").data.shape == DATA.shape


def test_a_baseline_that_is_still_there_is_cut_off(tmp_path):
    data = DATA[..., :100]
    dump(tmp_path / TRAINING, eeg_contents(data) | {"times": np.linspace(-0.2, 0.79, 100)}, "npy")
    responses = read_things(tmp_path, "training")
    np.testing.assert_allclose(responses.data, data[..., 20:], rtol=1e-6)
    assert responses.fs == 100


@pytest.mark.parametrize(
    "names", [np.array, tuple, lambda n: np.array(n, object), lambda n: list(np.array(n))]
)
def test_names_may_be_saved_in_any_container(tmp_path, names):
    dump(tmp_path / TRAINING, eeg_contents(DATA) | {"ch_names": names(["Oz", "O1", "O2", "Pz", "POz"])})
    assert read_things(tmp_path, "training").channels == ("Oz", "O1", "O2", "Pz", "POz")


@pytest.mark.parametrize("squeezed", [False, True])
def test_meg_has_a_row_for_each_picture(tmp_path, squeezed):
    data = DATA[..., :201]
    training, test = (data, data) if squeezed else (data[:, :, None], data[:, None])
    dump(tmp_path / "preprocessed_meg_training.pkl", meg_contents(training))
    dump(tmp_path / "preprocessed_meg_zs_test.pkl", meg_contents(test))
    training, test = read_things(tmp_path, "training"), read_things(tmp_path, "test")
    assert (training.data.shape, test.data.shape) == ((24, 1, 5, 201), (6, 4, 5, 201))
    np.testing.assert_allclose(training.data[6, 0], data[1, 2], rtol=1e-6)
    assert (test.fs, test.modality) == (200, "meg")


def test_subjects_are_found_in_order(tmp_path):
    for name in ("sub-02", "sub-01"):
        dump(tmp_path / name / TRAINING.upper(), {})
    (tmp_path / "notes").mkdir()
    assert [path.name for path in things_subjects(tmp_path)] == ["sub-01", "sub-02"]
    assert things_subjects(tmp_path / "sub-02") == [tmp_path / "sub-02"]
    with pytest.raises(InputError, match="holds no THINGS subject"):
        things_subjects(tmp_path / "notes")


@pytest.mark.parametrize("protocol", [4, "npy"])
def test_a_pickle_that_names_code_is_refused_and_the_code_is_not_run(tmp_path, protocol):
    class WritesAFile:
        def __reduce__(self):
            return open, (str(tmp_path / "written"), "w")

    dump(tmp_path / TRAINING, eeg_contents(DATA) | {"extra": WritesAFile()}, protocol)
    with pytest.raises(InputError, match=r"asks for '.*open', and is not loaded"):
        read_things(tmp_path, "training")
    assert not (tmp_path / "written").exists()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"extra": collections.Counter()}, "only arrays and plain containers"),
        ({"extra": {1, 2}}, "holds more than arrays"),
        ({"extra": np.zeros(2, "f4,f4")}, "other than real numbers or text"),
        ({"extra": {(1, 2): 3}}, "neither a name nor a number"),
        ({"ch_names": ["Oz"]}, "1 'ch_names' for 5 channels"),
        ({"ch_names": None}, "names under 'ch_names'"),
        ({"times": np.arange(10.0)}, "needs 'times'"),
        ({"preprocessed_eeg_data": DATA[0]}, "must be numbers of shape"),
        ({"preprocessed_eeg_data": DATA * np.nan}, "not finite in row 0"),
    ],
)
def test_wrong_contents_are_named(tmp_path, change, message):
    dump(tmp_path / TRAINING, eeg_contents(DATA) | change)
    with pytest.raises(InputError, match=f"{TRAINING}.*{message}"):
        read_things(tmp_path, "training")


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (pickle.dumps(eeg_contents(DATA))[:100_000], "cut short"),
        (pickle.dumps({"eeg": 1}), "but: .*eeg"),
        (pickle.dumps([1]), "no dict"),
        (b"version https://git-lfs", "git lfs pull"),
        (b"PK\x03\x04", "Unpack it"),
        (b"", "neither an .npy"),
    ],
    ids=range(6),
)
def test_wrong_files_are_named(tmp_path, contents, message):
    (tmp_path / TRAINING).write_bytes(contents)
    with pytest.raises(InputError, match=message):
        read_things(tmp_path, "training")


def test_limits(tmp_path, monkeypatch):
    dump(tmp_path / TRAINING, eeg_contents(DATA))
    for limit in ("INSTRUCTIONS", "FILE_BYTES"):
        with monkeypatch.context() as patch, pytest.raises(InputError, match="than the limit"):
            patch.setattr(unpickling, limit, 20)
            read_things(tmp_path, "training")


def test_a_damaged_byte_gives_data_or_a_message(tmp_path):
    whole, random = pickle.dumps(eeg_contents(DATA[:1, :1, :2, :4])), np.random.default_rng(1)
    refused = 0
    for place in random.integers(len(whole), size=300):
        (tmp_path / TRAINING).write_bytes(whole[:place] + random.bytes(1) + whole[place + 1 :])
        try:
            read_things(tmp_path, "training")
        except InputError:
            refused += 1
    assert refused > 50


@pytest.fixture
def images(tmp_path):
    names = ["00002_air_pump/b.jpg", "00002_air_pump/a.JPG", "00001_aardvark/z.jpg"]
    for name in [*names, "00001_aardvark/._z.jpg", "00001_aardvark/Thumbs.db"]:
        (tmp_path / "training_images" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "training_images" / name).touch()
    return tmp_path


def test_pictures_come_in_the_order_of_their_names(images):
    pictures = things_pictures(images, "training")
    assert [path.name for path in pictures.paths] == ["z.jpg", "a.JPG", "b.jpg"]
    assert (pictures.labels.tolist(), pictures.categories) == ([0, 1, 1], ("aardvark", "air pump"))
    with pytest.raises(InputError, match=r"responses to 6 pictures, but .* holds 3"):
        pictures.check_matches(read_things(dump(images / TRAINING, eeg_contents(DATA)), "training"))
    with pytest.raises(InputError, match="holds no test_images"):
        things_pictures(images, "test")


def test_the_metadata_decides_the_order_and_finds_a_missing_picture(images):
    listed = {"train_img_concepts": ["00002_air_pump"] * 2, "train_img_files": ["b.jpg", "a.JPG"]}
    dump(images / "image_metadata.npy", listed, "npy")
    assert [path.name for path in things_pictures(images, "training").paths] == ["b.jpg", "a.JPG"]
    (images / "training_images/00002_air_pump/b.jpg").unlink()
    with pytest.raises(InputError, match=r"lacks 1 .*air_pump/b.jpg"):
        things_pictures(images, "training")
