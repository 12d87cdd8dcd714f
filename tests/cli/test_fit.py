import json

import pytest

import twin
from tests.support import real_data
from twin.cli import main

PROTOCOL = """
import twin

def calibrate(rig, *, repeats: int = 16):
    for hertz in (0, 9, 13, 17) * repeats:
        light = twin.Flicker(hertz, 6.0) if hertz else twin.Steady(0.5, 6.0)
        trial = rig.present(light, label=f"{hertz} Hz")
    return {"channels": ",".join(trial.channels)}
"""
MAP = ["--map", "9 Hz=9", "--map", "13 Hz=13", "--map", "17 Hz=17", "--rest", "0 Hz"]


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        assert ended.value.code == code, printed.err
        return printed

    return run


def test_a_run_folder_becomes_a_subject_that_runs(command, tmp_path):
    (tmp_path / "lab.py").write_text(PROTOCOL)
    montage = 'devices.eeg.channels=["O1", "Oz", "PO4"]'
    command("run", "lab.py:calibrate", "--set", montage, "--out", "first")
    fit = json.loads(command("fit", "first", *MAP, "--start", 2, "--out", "new/me.toml", "--json").out)
    assert fit["simulated"] and fit["phase_locked"] and fit["trials"] == 64
    assert fit["accuracy"]["twin"] == pytest.approx(fit["accuracy"]["real"], abs=0.12)
    assert "focus_deg" in fit["undetermined"] and "weights" not in fit["undetermined"]
    page = (tmp_path / fit["report"]).read_text("utf-8")
    assert page.count("data:image/png") == 2 and "could not determine" in page and "Simulated" in page

    again = command(
        "run", "lab.py:calibrate", "--subject", "new/me.toml", "--set", "params.repeats=1", "--json"
    )
    assert json.loads(again.out)["metrics"] == {"channels": "O1,Oz,PO4"}


def test_a_real_person_is_matched(command):
    stem = real_data("ssvep-exoskeleton") / "sub-03_ses-1"
    codes = ["--map", "2=13", "--map", "3=21", "--map", "4=17", "--rest", "1", "--channels", "Oz,O1,POz"]
    printed = command(
        "fit", f"{stem}_raw.fif.gz", "--events", f"{stem}-eve.fif", *codes, "--out", "p.toml", "--json"
    )
    fit = json.loads(printed.out)
    assert twin.Subject.load("p.toml").channels == ("Oz", "O1", "POz")
    assert fit["spectrum_error_db"] < 1 and fit["correlation_error"] < 0.05
    # Higher harmonics are lost in this recording's noise, where their measured SNR is chance.
    lines = [line for line in fit["snr_db"] if line["harmonic"] <= 3]
    missed = {
        (line["flicker_hz"], line["harmonic"]) for line in lines if abs(line["real"] - line["twin"]) >= 4
    }
    assert len(lines) == 9 and missed <= {(17, 3)}  # a known miss, under Limits in docs/fitting.md
    assert not fit["phase_locked"] and "delay_s" in fit["undetermined"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--map 2=13 --out eeg.csv", "ends in .toml"),
        ("--map 2=13 --out folder.toml", "is a folder"),
        ("--out me.toml", "--map is missing"),
        ("--map 2=13 --out me.toml --unit uV --fs 250", "usable flicker"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(command, tmp_path, options, cause):
    text = "Oz,marker\n" + "".join(f"{n * n % 17},{2 * (n == 5)}\n" for n in range(2000))
    (tmp_path / "eeg.csv").write_text(text)
    (tmp_path / "folder.toml").mkdir()
    assert cause in command("fit", "eeg.csv", *options.split(), code=2).err
    assert (tmp_path / "eeg.csv").read_text() == text and len(list(tmp_path.iterdir())) == 2
