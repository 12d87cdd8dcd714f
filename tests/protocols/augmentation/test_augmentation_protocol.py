import pytest

import twin
from tests.protocols.augmentation import material
from twin.protocols.gan_augmentation import gan_augmentation


@pytest.fixture(autouse=True)
def _untrained(monkeypatch):
    material.use_sources(monkeypatch)


def test_each_seat_is_decoded_from_its_own_eeg():
    with twin.virtual_rig(["reference", "blindfolded"], seed=100) as rig:
        result = gan_augmentation(rig, participants=2, repeats=4)
    real = {(seat, classes): value for seat, classes, value, *_ in result.artefacts["participants"].rows}
    assert real[1, 4] > 0.7 and real[1, 2] > 0.8
    assert real[2, 4] == pytest.approx(0.25, abs=0.1) and real[2, 2] == pytest.approx(0.5, abs=0.15)
    assert result.metrics["accuracy"] == pytest.approx((real[1, 4] + real[2, 4]) / 2, abs=1e-3)


def test_a_dead_electrode_ends_the_run_with_its_cause():
    with (
        twin.virtual_rig(faults=[{"kind": "flat-channel", "at": 0}]) as rig,
        pytest.raises(twin.DeviceError, match=r"Only 0 trials.*flat"),
    ):
        gan_augmentation(rig, frequencies=(10, 15), trials=4, seconds=4)


@pytest.mark.parametrize(
    ("params", "cause"),
    [
        ({"frequencies": (10, 40)}, "at most 30"),
        ({"frequencies": (10, 0, 15)}, "at least 5"),
        ({"frequencies": (10,)}, "two or more"),
        ({"frequencies": (10, 15, 10)}, "all different"),
        ({"pair": (10, 11)}, "two of the frequencies"),
        ({"pair": (10, 10)}, "two of the frequencies"),
        ({"trials": 3}, "4 folds need 4 trials"),
        ({"trials": 4, "seconds": 2}, "need 8 trials"),
        ({"trials": 10**6}, "past the limit"),
        ({"trials": 500, "participants": 100}, "48 hours"),
        ({"seconds": 1}, "seconds must be at least 2"),
        ({"repeats": 3}, "repeats must be at least 4"),
        ({"participants": 0}, "participants"),
        ({"learn_from": "test"}, "learn_from"),
        ({"scale": "papers"}, "Did you mean 'paper'"),
        ({"channel": "Cz"}, "no channel"),
    ],
)
def test_bad_params_are_refused_before_any_light(params, cause):
    with twin.virtual_rig() as rig:
        with pytest.raises(twin.InputError, match=cause):
            gan_augmentation(rig, **params)
        assert rig.now == 0
