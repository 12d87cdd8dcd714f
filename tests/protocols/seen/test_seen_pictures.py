import numpy as np
import pytest
from PIL import Image

from twin.errors import InputError
from twin.protocols.seen import THINGS_CHANNELS, choose_pictures
from twin.protocols.seen.generated import generated_objects
from twin.protocols.seen.montage import regions


def archive(path, categories, each=4, copies=False):
    pixels, labels, names = generated_objects(categories, each, 16)
    if copies:
        pixels[::each] = pixels[0]
    np.savez(path, images=pixels, labels=labels, class_names=names)
    return path


@pytest.mark.parametrize(("categories", "test"), [(4, 200), (30, 10), (30, 3)])
def test_training_validation_and_test_share_no_category(tmp_path, categories, test):
    pictures = choose_pictures(archive(tmp_path / "set.npz", categories), size=16, test=test)
    labels, held = pictures.training_labels, pictures.validation
    parts = [set(labels[~held]), set(labels[held]), set(pictures.test_labels)]
    assert all(parts) and sum(map(len, parts)) == len(set.union(*parts)) == categories
    assert set(pictures.spare_labels) <= parts[2]
    assert np.ptp(np.unique(pictures.test_labels, return_counts=True)[1]) <= 1


def test_the_default_has_as_many_distinct_pictures_as_were_asked_for():
    pictures = choose_pictures(None, size=16, test=200, training=300)
    assert (len(pictures.training), len(pictures.test)) == (300, 200)
    assert len({picture.tobytes() for picture in (*pictures.training, *pictures.test)}) == 500
    assert len(set(pictures.names)) == len(pictures.names)


def test_a_picture_that_stands_in_several_categories_is_used_once(tmp_path):
    pictures = choose_pictures(archive(tmp_path / "set.npz", 10, copies=True), size=16)
    assert len(pictures.training) + len(pictures.test) == 31


def test_too_few_categories_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"set\.npz has 3 categories"):
        choose_pictures(archive(tmp_path / "set.npz", 3), size=16)


def test_each_channel_of_the_cap_lies_in_one_region():
    found = regions(THINGS_CHANNELS)
    assert len(found) == 5 and sorted(row for rows in found.values() for row in rows) == list(range(63))
    assert regions(["MLO11-1609", "oz", "E1"]) == {"occipital": [0, 1]}


def test_too_few_pictures_to_train_on_are_refused(tmp_path):
    with pytest.raises(InputError, match="leaves 6 pictures for training"):
        choose_pictures(archive(tmp_path / "set.npz", 4, each=3), size=16)


def test_more_generated_pictures_than_memory_holds_are_refused():
    with pytest.raises(InputError, match="limit of 8 GB"):
        choose_pictures(None, size=512, training=100_000)


def test_the_user_hears_of_the_files_that_were_not_used(tmp_path):
    for n, picture in enumerate(generated_objects(4, 4, 16)[0]):
        (tmp_path / f"kind {n // 4}").mkdir(exist_ok=True)
        Image.fromarray(picture).save(tmp_path / f"kind {n // 4}" / f"{n}.png")
    warnings = []
    choose_pictures(tmp_path, size=16, warn=warnings.append)
    assert not warnings
    for name in ("loose.png", "kind 3/copy.BMP"):
        Image.open(tmp_path / "kind 0" / "0.png").save(tmp_path / name)
    choose_pictures(tmp_path, size=16, warn=warnings.append)
    assert [text.partition("such as ")[2] for text in warnings] == ["loose.png.", "kind 3/copy.BMP."]
