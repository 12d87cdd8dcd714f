import numpy as np
import pytest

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
