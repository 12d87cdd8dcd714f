import inspect
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.runner.lab import twin_here
from twin import Rig, runner
from twin.runner.replay_rig import ReplayRig
from twin.runner.transcript import Transcribed

ADAPTIVE = """
import random
import twin

def climb(rig, *, step=1.0, rounds=3, scale=1.0, curious=False):
    try:
        rig.check(twin.Flicker(900, 1))
        hertz = 900.0
    except twin.InputError:
        hertz = 10 + random.random()
    rig.instruct(twin.Focus())
    seen = []
    for _ in range(rounds):
        if curious:
            rig.mark(f"at {rig.now}")
        try:
            trial = rig.present(twin.Flicker(hertz, 1.0))
        except Exception:
            continue
        seen.append([hertz, scale * trial.eeg.std(), trial.onset, list(trial.problems), trial.damaged])
        hertz += step * (1 if trial.eeg.mean() > 0 else -1)
    playing, until = rig.start(twin.Steady(1, 9)), rig.now + 1
    seen.append(rig.peek(playing, 0.3).eeg.sum())
    while rig.now < until:
        rig.wait(0.13)
        seen.append(rig.latest(0.5).eeg.sum())
    rig.stop()
    answer, cut = rig.ask("Seen?", ["yes", "no"]), rig.finish(playing)
    told = [answer.text, answer.seconds, cut.seconds, rig.warnings, rig.light_rate, rig.light_optics.rate]
    return {"seen": seen, "told": told}
"""


@pytest.fixture(scope="module")
def recorded(tmp_path_factory):
    folder = tmp_path_factory.mktemp("replay")
    (folder / "mine.py").write_text(ADAPTIVE)
    faults = [{"kind": "sample-loss", "at": 1.3}]
    return runner.run(runner.load(f"{folder}/mine.py:climb", {"faults": faults}), folder / "run")


@pytest.fixture
def copy(recorded, tmp_path):
    return Path(shutil.copytree(recorded["folder"], tmp_path / "moved"))


def replayed(capfd, folder, *options):
    code, out, err = twin_here(capfd, "replay", folder, "--json", *options)
    return code, json.loads(out) if out else None, err


# A replay must not write into its recording, so it checkpoints as a bare rig does: it keeps nothing.
@pytest.mark.parametrize(("stand_in", "also"), [(Transcribed, set()), (ReplayRig, {"checkpoint"})])
def test_every_call_of_a_rig_is_relayed(stand_in, also):
    names = [name for name in vars(Rig) if not name.startswith("_")]
    left = {name for name in names if inspect.getattr_static(stand_in, name) is vars(Rig)[name]}
    assert left == {"present", "warm_up"} | also  # start and finish; and one that no protocol needs


@pytest.mark.parametrize("options", [[], ["--set", "params.curious=true"]])
def test_the_metrics_are_the_same_to_the_last_bit(recorded, copy, capfd, options):
    before = {path: path.read_bytes() for path in copy.iterdir()}
    code, record, _ = replayed(capfd, copy, *options)
    assert (code, record["metrics"]) == (0, recorded["metrics"]) and record["replay"]["same_metrics"]
    assert "gap" in record["metrics"]["seen"][1][3][0] and record["warnings"] == recorded["warnings"]
    assert {path: path.read_bytes() for path in copy.iterdir()} == before


def test_it_computes_from_the_recorded_eeg(copy, capfd):
    (2 * np.fromfile(copy / "eeg.eeg", "<f4")).tofile(copy / "eeg.eeg")
    then = json.loads((copy / "result.json").read_text())["metrics"]
    _, record, _ = replayed(capfd, copy)
    assert record["metrics"]["seen"][0][1] == pytest.approx(2 * then["seen"][0][1])
    assert record["replay"]["changed"] == ["seen"]


def test_another_analysis_gets_a_report_of_its_own(copy, capfd, tmp_path):
    code, out, _ = twin_here(capfd, "replay", copy, "--set", "params.scale=2", "--out", tmp_path / "again")
    assert code == 0 and "differ from the recorded ones: seen" in out
    assert "Replayed from" in (tmp_path / "again" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("change", "call", "said"),
    [
        ("params.step=2", 4, "Hz sine flicker for 1 s, but the recorded run went on to show"),
        ("params.rounds=2", 6, "asks to show steady light"),
        ("seed=1", 2, "at 0.00 s"),
    ],
)
def test_it_says_where_the_protocol_leaves_the_path(copy, capfd, change, call, said):
    code, record, err = replayed(capfd, copy, "--set", change)
    assert (code, record["status"], record["metrics"]) == (1, "diverged", {})
    assert record["replay"]["departure"]["call"] == call and said in err


def test_a_killed_run_replays_as_far_as_it_came(copy, capfd):
    lines = (copy / "calls.jsonl").read_text().splitlines()
    (copy / "calls.jsonl").write_text("\n".join(lines[:6]) + "\n" + lines[6][:20])
    code, _, err = replayed(capfd, copy)
    assert code == 1 and "finish stimulus 2, but the recording ends there" in err


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("calls.jsonl", None, "has no calls.jsonl"),
        ("calls.jsonl", b"", "line 1 is damaged"),
        ("calls.jsonl", b'{"format": 9}\n', "has format 9"),
        ("eeg.eeg", None, "eeg.eeg: cannot be read"),
        ("eeg.eeg", b"1234" * 10, "holds 10 samples"),
        ("scenario.toml", b'protocol = "gone.py:climb"', "--set protocol="),
    ],
)
def test_a_damaged_folder_is_refused(copy, capfd, name, content, said):
    (copy / name).unlink() if content is None else (copy / name).write_bytes(content)
    code, _, err = replayed(capfd, copy)
    assert code == 2 and said in err and "Traceback" not in err


def test_an_input_file_that_has_moved_is_asked_for(tmp_path, capfd):
    protocol = "from pathlib import Path\ndef read(rig, *, words: Path): return {'text': words.read_text()}"
    (tmp_path / "reader.py").write_text(protocol)
    (words := tmp_path / "words.txt").write_text("hello")
    runner.run(runner.load(f"{tmp_path}/reader.py:read", {"params.words": str(words)}), tmp_path / "run")
    moved = words.rename(tmp_path / "moved.txt")
    code, _, err = replayed(capfd, tmp_path / "run")
    assert code == 2 and "add --set params.words=FILE" in err
    assert replayed(capfd, tmp_path / "run", "--set", f"params.words={moved}")[1]["replay"]["same_metrics"]
