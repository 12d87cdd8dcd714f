import numpy as np
import pytest

import twin
from twin.brain.vision.changes import UNITS
from twin.devices.probe import ProbeSettings
from twin.errors import InputError
from twin.learn.dcgan_patterns import stripes
from twin.virtual.implant import Implant, pickup

QUIET = {"screen": {}, "probe": {"noise_uv": 0.0, "ongoing_uv": 0.0}}


def resting(chunks):
    implant = Implant(ProbeSettings(), lambda count: np.zeros((len(UNITS), count)), np.random.default_rng(0))
    return np.hstack([implant.read(count) for count in chunks])


def test_the_ongoing_field_has_its_size_however_it_is_cut():
    whole = resting([8000])
    assert whole.std() == pytest.approx(40e-6, rel=0.1)
    np.testing.assert_allclose(resting([1, 2999, 5000]), whole, atol=1e-15)


def test_the_field_reverses_with_depth_and_a_shank_hears_one_quadrant():
    weights = pickup((np.arange(192) + 0.5) / 192)
    assert weights[0].sum() > 0 > weights[26].sum()
    assert (
        len({unit.quadrant for unit, weight in zip(UNITS, weights[:48].any(axis=0), strict=True) if weight})
        == 1
    )


def test_sites_answer_stripes_after_a_latency_and_differ_in_orientation():
    upright = stripes([16])[0]
    with twin.virtual_rig(devices=QUIET) as rig:
        assert (len(rig.channels), rig.fs) == (192, 1000)
        first = rig.present(twin.Image(upright, 0.3, width_deg=6)).eeg
        rig.wait(1)
        second = rig.present(twin.Image(upright.T, 0.3, width_deg=6)).eeg
    assert not first[:, :20].any() and 40 < np.abs(first).max(axis=0).argmax() < 90
    contrast = np.abs(first).max(axis=1) - np.abs(second).max(axis=1)
    assert contrast.max() > 5e-6 and contrast.min() < -5e-6


def test_a_blindfold_silences_the_probe():
    with twin.virtual_rig("blindfolded", devices=QUIET) as rig:
        assert not rig.present(twin.Image(stripes([16])[0], 0.3)).eeg.any()


@pytest.mark.parametrize(
    ("devices", "message"),
    [({"probe": {}, "eeg": {"fs": 500}}, "both eeg and a probe"), ({"probe": {"sites": 385}}, "384")],
)
def test_a_second_source_or_too_many_sites_are_refused(devices, message):
    with pytest.raises(InputError, match=message):
        twin.virtual_rig(devices=devices)
