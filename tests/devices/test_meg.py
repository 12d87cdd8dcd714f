import numpy as np
import pytest

import twin
from twin.devices.meg import BASELINE_M, lead_field, sensor_directions, sensor_names
from twin.errors import InputError
from twin.protocols.seen.montage import regions
from twin.stimuli import Slides, Steady


def test_the_field_is_that_of_mnes_spherical_conductor():
    import mne

    rng = np.random.default_rng(0)
    places, outward = rng.uniform(-0.04, 0.04, (5, 3)), sensor_directions()

    def radial(radius_m):
        info = mne.create_info(len(outward), 250.0, "mag")
        info["dev_head_t"] = mne.transforms.Transform("meg", "head")
        for channel, up in zip(info["chs"], outward, strict=True):
            across = np.cross(up, [0.1, 0.2, 1.0])
            across /= np.linalg.norm(across)
            channel["loc"] = np.concatenate([radius_m * up, across, np.cross(up, across), up])
            channel["coil_type"] = mne.io.constants.FIFF.FIFFV_COIL_POINT_MAGNETOMETER
        space = mne.setup_volume_source_space(pos={"rr": places, "nn": np.eye(3)[[2] * 5]})
        sphere = mne.make_sphere_model((0.0, 0.0, 0.0), None)
        return mne.make_forward_solution(info, None, space, sphere, eeg=False)["sol"]["data"]

    with mne.utils.use_log_level("error"):
        expected = (radial(0.11) - radial(0.11 + BASELINE_M)).reshape(-1, 5, 3)
    assert lead_field(places, 0.11) == pytest.approx(expected, abs=1e-3 * np.abs(expected).max())


def test_each_of_the_271_sensors_has_a_name_and_a_region():
    found = regions(sensor_names())
    assert len(set(sensor_names())) == sum(map(len, found.values())) == 271 and len(found) == 5


def test_a_picture_evokes_a_field_at_the_back_of_the_head_and_none_when_blindfolded():
    picture = np.random.default_rng(0).uniform(size=(1, 16, 16, 3))

    def evoked_ft(subject):
        fields = []
        for shown in (picture, np.full_like(picture, 0.5)):  # the noise owes nothing to the light
            with twin.virtual_rig(subject, devices={"screen": {}, "meg": {}}) as rig:
                fields.append(rig.present(Slides(shown, 0.1, 0.6, background=0.214)).tesla)
        return 1e15 * np.abs(fields[0] - fields[1]).max(axis=1)

    seen, rows = evoked_ft("reference"), regions(sensor_names())
    assert 30 < seen.max() < 2000
    assert seen[rows["occipital"]].mean() > 1.5 * seen[rows["frontal"]].mean()
    assert evoked_ft("blindfolded").max() < 1


def test_the_field_does_not_depend_on_how_it_is_read():
    def last_second(pieces):
        with twin.virtual_rig(devices={"meg": {}}) as rig:
            rig.start(Steady(0.5, 10.0))
            for _ in range(pieces):
                rig.wait(9.0 / pieces)
                latest = rig.latest(1.0)
            return latest.tesla

    assert last_second(1) == pytest.approx(last_second(3), abs=1e-16)


def test_a_rig_has_eeg_or_meg():
    with pytest.raises(InputError, match="both eeg and meg"):
        twin.virtual_rig(devices={"eeg": {"fs": 500}, "meg": {}}).__enter__()
    with twin.virtual_rig() as rig, pytest.raises(InputError, match="not from an MEG"):
        _ = rig.present(Steady(0.5, 0.1)).tesla
