import json
import re
from pathlib import Path

import numpy as np
import pytest

from tests.protocols.augmentation import material
from tests.runner.lab import twin_here
from tests.support import real_data

MAP = "--map 2=10 --map 3=15 --start 0"


def write(name, seed=100, trials=4, fs=125.0, channel="Oz", classes=((1, 0), (2, 10), (3, 15)), gain=1):
    """Five seconds a trial, with a dead channel beside the live one."""
    rng, lines = np.random.default_rng(seed), [f"time,Cz (uV),{channel} (uV),marker"]
    for code, hertz in classes * trials:
        for sample, value in enumerate(material.trial(hertz, rng, 5, fs, size=2)):
            lines.append(f"{(len(lines) - 1) / fs:.6f},0,{gain * value:.4f},{code * (sample == 1)}")
    Path(name).write_text("\n".join(lines))


@pytest.fixture
def augment(capfd, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: twin_here(capfd, "augment", *line.split())


def test_both_sources_imitate_a_recording_and_nothing_is_overwritten(augment):
    write("eeg.csv", trials=6)
    Path("out").mkdir()
    Path("out/arms.csv").write_text("mine")
    code, out, err = augment(f"eeg.csv {MAP} --rest 1 --folds 2 --repeats 4 --out out --json")
    assert code == 0, err
    found = json.loads(out)
    assert (found["channel"], found["trials"], found["windows"], found["simulated"]) == ("Oz", 18, 36, False)
    assert min(row["30 %"] for row in found["arms"]) > 0.85 and len(found["arms"]) == 6
    assert all(Path(file).stat().st_size for file in found["files"])
    assert Path("out/arms.csv").read_text() == "mine"


def test_recordings_of_different_rates_are_pooled(augment, monkeypatch):
    material.use_sources(monkeypatch)
    write("a.csv", trials=2)
    write("b.csv", trials=2, fs=200.0, seed=101)
    code, out, _ = augment(f"a.csv b.csv {MAP} --repeats 4")
    assert code == 0 and "16 windows from 8 trials" in out and out.count("Left out") == 1
    assert "2        GAN          1.000" in out


def test_each_frequency_may_have_a_file_of_its_own(augment, monkeypatch):
    material.use_sources(monkeypatch)
    write("a.csv", classes=[(2, 10)])
    write("b.csv", classes=[(3, 15)], channel="OZ", seed=101)
    code, out, err = augment(f"a.csv b.csv {MAP} --repeats 4 --json")
    assert code == 0, err
    assert json.loads(out)["trials"] == 8 and "times as large" not in err and "back of the head" not in err


def test_an_odd_channel_and_recordings_of_unlike_size_are_warned_of(augment, monkeypatch):
    material.use_sources(monkeypatch)
    write("a.csv", trials=2, channel="Ch2")
    write("b.csv", trials=2, channel="Ch2", seed=101, gain=20)
    for file in map(Path, ("a.csv", "b.csv")):
        file.write_text(re.sub(r",0,(.+),", r",\1,0,", file.read_text().replace("Cz", "Ch1")))  # live first
    code, _, err = augment(f"a.csv b.csv {MAP} --repeats 4")
    assert code == 0 and "times as large" in err and "back of the head" in err, err


def test_a_real_person_is_decoded(augment, monkeypatch):
    material.use_sources(monkeypatch)
    stem = real_data("ssvep-exoskeleton") / "sub-03_ses-1"
    line = f"{stem}_raw.fif.gz --events {stem}-eve.fif --map 2=13 --map 3=21 --map 4=17 --repeats 4 --json"
    assert json.loads(augment(line)[1])["metrics"]["accuracy"] > 0.6


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--map 2=10", "two or more frequencies"),
        ("--map 2=10 --map 3=35", "outside the band"),
        ("--map 2=10 --map 7=15", "has no event '7'"),
        (f"{MAP} --rest 2", "both --rest and --map"),
        (f"{MAP} --window 1", "--window must be at least 2"),
        (f"{MAP} --window 6", "would overlap"),
        (f"{MAP} --folds 5", "5 folds need 5 trials"),
        (f"{MAP} --channel Cz", "is flat"),
        (f"{MAP} --pair 10 12", "two of the frequencies"),
        (f"{MAP} --fs 50", "too slow"),
        (f"{MAP} --events a --events b", "once for each recording"),
        (f"{MAP} --out eeg.csv", "cannot be written"),
        (f"eeg.csv {MAP}", "the same EEG"),
        (f"copy.csv {MAP}", "the same EEG"),
        (f"other.csv {MAP}", "has no channel 'Oz'"),
    ],
)
def test_bad_input_is_refused_before_any_training(augment, monkeypatch, options, cause):
    material.use_sources(monkeypatch, gan=None, twin=None)
    write("eeg.csv")
    write("copy.csv", trials=1, gain=1.01)
    write("other.csv", trials=1, channel="O1")
    code, out, err = augment(f"eeg.csv {options}")
    assert (code, out) == (2, "") and cause in err
