"""The virtual MEG: its physics against MNE's, and what a rig makes of it."""

import mne
import numpy as np
import pytest

import twin
from twin.devices.meg import BASELINE_M, MEGSettings, lead_field, sensor_directions
from twin.learn.dcgan_patterns import checks
from twin.virtual import Room
from twin.virtual.magnetism import Magnetism

QUIET = twin.Subject.preset("reference").replace(background_uv=[[1e-6]], rhythm_uv=0, object_uv=0)
BOARD = twin.Image(checks([20])[0], 0.6, background=0.5)


def mne_field(place_m, radius_m):
    """(sensors, 3) at point magnetometers that face outward."""
    info = mne.create_info(len(sensor_directions()), 250.0, "mag")
    info["dev_head_t"] = mne.transforms.Transform("meg", "head")
    for channel, outward in zip(info["chs"], sensor_directions(), strict=True):
        across = np.linalg.svd(outward[None])[2][1:]
        channel["loc"][:] = [*radius_m * outward, *across.ravel(), *outward]
        channel["coil_type"] = mne.io.constants.FIFF.FIFFV_COIL_POINT_MAGNETOMETER
    with mne.utils.use_log_level("error"):
        space = mne.setup_volume_source_space(pos={"rr": place_m, "nn": np.eye(3)[:1]})
        sphere = mne.make_sphere_model((0, 0, 0), None)
        return mne.make_forward_solution(info, None, space, sphere, eeg=False)["sol"]["data"]


def test_the_lead_field_is_that_of_mnes_sphere():
    place_m = np.array([[0.02, -0.06, 0.03]])
    expected = mne_field(place_m, 0.11) - mne_field(place_m, 0.11 + BASELINE_M)
    np.testing.assert_allclose(lead_field(place_m, 0.11)[:, 0], expected, atol=1e-3 * np.abs(expected).max())


def test_checks_evoke_a_field_over_the_back_of_the_head_and_a_blindfold_stops_it():
    def field_ft(subject):
        with twin.virtual_rig(subject, devices={"screen": {}, "meg": {"noise_ft": 0.0}}) as rig:
            rig.present(twin.Steady(0.5, 1))
            return 1e15 * rig.present(BOARD).tesla, rig.channels

    seen, channels = field_ft(QUIET)
    sensor, sample = np.unravel_index(np.abs(seen).argmax(), seen.shape)
    assert len(channels) == 271 and channels[sensor][2] in "OP"
    assert 50 < np.abs(seen).max() < 2000 and 0.06 < sample / 250 < 0.3
    assert np.abs(field_ft(QUIET.replace(sight=0))[0]).max() < 2


def test_the_ongoing_field_does_not_depend_on_how_it_is_read():
    def resting(counts):
        magnetism = Magnetism(MEGSettings(), Room(devices={"meg": {}}).seat, np.random.default_rng(0))
        return np.hstack([magnetism.read(count) for count in counts])

    whole = resting([2300])
    assert 30 < 1e15 * whole.std() < 1000
    np.testing.assert_allclose(resting([1, 1999, 300]), whole, atol=1e-20)


def test_eeg_has_no_tesla_and_a_rig_has_one_source():
    with twin.virtual_rig() as rig, pytest.raises(twin.InputError, match="not from an MEG"):
        _ = rig.present(twin.Steady(0, 0.1)).tesla
    with pytest.raises(twin.InputError, match="both a probe and meg"):
        twin.virtual_rig(devices={"probe": {}, "meg": {}})
