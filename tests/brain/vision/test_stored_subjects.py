"""Subjects that were made or stored with no settings for vision."""

from pathlib import Path

import pytest

from twin import InputError, Subject
from twin.brain.subject import specs

STORED = Path(__file__).with_name("stored_without_vision.toml")  # person 3 of the population
DEFAULTS = {name: spec.default for name, spec in specs() if spec.section == "vision"}


def test_a_stored_file_gets_the_defaults_and_its_seed_still_gives_its_values():
    assert "[vision]" not in STORED.read_text()
    assert Subject.load(STORED) == Subject.sample(3).replace(**DEFAULTS) != Subject.sample(3)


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
