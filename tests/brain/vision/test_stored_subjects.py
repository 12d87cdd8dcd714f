"""Subjects that were made or stored with no settings for vision."""

from pathlib import Path

import pytest

import twin
from twin import InputError, Subject
from twin.brain.subject import specs

STORED = Path(__file__).with_name("stored_without_vision.toml")  # person 3 of the population
DEFAULTS = {name: spec.default for name, spec in specs() if spec.section == "vision"}


def test_a_stored_file_gets_the_defaults_and_its_seed_still_gives_its_values():
    assert "[vision]" not in STORED.read_text()
    assert Subject.load(STORED) == Subject.sample(3).replace(**DEFAULTS) != Subject.sample(3)


@pytest.mark.parametrize(
    ("light", "released_uv"),
    [
        ("led", [7.108, -12.942, 11.154, -11.377, 9.142, -9.12]),
        ("screen", [7.622, -9.969, 11.243, -8.695, 9.656, -6.728]),
    ],
)
def test_uniform_light_gives_the_samples_that_it_gave_without_vision(light, released_uv):
    with twin.virtual_rig(seed=2, devices={light: {}, "eeg": {"channels": ["Oz", "Fp1"]}}) as rig:
        trial = rig.present(twin.Flicker(12, seconds=3))
    assert 1e6 * trial.eeg[0, 60::115] == pytest.approx(released_uv, abs=0.05)


def test_a_subject_can_be_made_from_the_other_fields_in_order():
    reference = Subject.preset("reference")
    values = [getattr(reference, name) for name, _ in specs() if name not in DEFAULTS]
    assert Subject(reference.channels, *values) == reference


def test_a_setting_for_vision_is_read_and_checked(tmp_path):
    path = tmp_path / "person.toml"
    path.write_text(STORED.read_text() + "[vision]\npreferred_cpd = 3\n")
    assert Subject.load(path).preferred_cpd == 3
    path.write_text(STORED.read_text() + "[vision]\nimagery = 3\n")
    with pytest.raises(InputError, match=r"person\.toml: imagery must be within 0 to 1"):
        Subject.load(path)
