import json

import numpy as np
import pytest

import twin
from tests.runner.lab import twin_here
from twin.runner import EarlierRun

PROTOCOL = """
import twin

def blocks(rig, *, count: int = 5):
    earlier = rig.restored("blocks")
    rms = list(earlier["rms"]) if earlier else []
    for _ in range(2):
        if len(rms) < count:
            rms.append(rig.present(twin.Flicker(12, seconds=1)).eeg.std())
            rig.checkpoint("blocks", {"rms": rms, "file": "any key will do"})
    if len(rms) < count:
        raise KeyboardInterrupt
    return {"rms": rms}
"""


@pytest.fixture
def first(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(PROTOCOL)
    code, out, _ = twin_here(capfd, "run", "mine.py:blocks", "--out", "first")
    assert code == 130 and "twin run --resume first" in out
    return tmp_path / "first"


def test_a_run_goes_on_over_several_sittings_with_fresh_noise_and_replays(first, capfd):
    before = {path: path.read_bytes() for path in first.rglob("*") if path.is_file()}
    assert twin_here(capfd, "run", "mine.py:blocks", "--resume", "first", "--out", "second")[0] == 130
    code, out, _ = twin_here(capfd, "run", "--resume", "second", "--out", "third", "--json")
    record = json.loads(out)
    assert code == 0
    assert record["metrics"]["rms"][:2] == list(np.load(first / "checkpoints" / "blocks.npz")["rms"])
    assert len(set(record["metrics"]["rms"])) == 5
    assert record["experiment_seconds"] < 1.5
    assert record["resumed_from"] == [str(first), str(first.with_name("second"))]
    assert before == {path: path.read_bytes() for path in first.rglob("*") if path.is_file()}
    assert json.loads(twin_here(capfd, "replay", "third", "--json")[1])["replay"]["same_metrics"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "Missing SCENARIO"),
        (["--resume", "."], "Did you mean"),
        (["--resume", "first", "--seed", 4], "had seed = 0, not 4"),
        (["--resume", "first", "--set", "params.count=9"], "had params"),
        (["fdm-image", "--resume", "first"], "had protocol"),
    ],
)
def test_what_cannot_be_resumed_is_refused(first, capfd, arguments, complaint):
    code, _, err = twin_here(capfd, "run", *arguments)
    assert code == 2
    assert complaint in err
    assert not first.with_name("runs").exists()


def test_a_live_run_takes_new_checks_and_refuses_another_scene(first):
    earlier = EarlierRun(first, {"live": True})
    check = earlier.experiment(None, {"expect.rms.min": 1}, live=True).scenario.expect["rms"]
    assert (check.min, check.on_hardware) == (1, True)
    with pytest.raises(twin.InputError, match="had scene"):
        earlier.experiment(None, {"scene.object": "open"}, live=True)


def test_a_finished_run_and_a_damaged_or_absent_checkpoint_are_named(first, capfd):
    twin_here(capfd, "run", "mine.py:blocks", "--set", "params.count=1", "--out", "done")
    assert "has finished" in twin_here(capfd, "run", "--resume", "done")[2]
    (kept := first / "checkpoints" / "blocks.npz").write_bytes(kept.read_bytes()[:100])
    assert "damaged" in twin_here(capfd, "run", "--resume", "first")[2]
    assert not first.with_name("runs").exists()
    kept.unlink()
    assert "has no checkpoint" in twin_here(capfd, "run", "--resume", "first")[2]


@pytest.mark.parametrize(("name", "values"), [("../up", {}), ("ok", {"a": object()}), ("ok", [1])])
def test_a_bare_rig_refuses_what_a_run_folder_could_not_keep(name, values):
    with twin.virtual_rig() as rig, pytest.raises(twin.InputError, match="checkpoint"):
        rig.checkpoint(name, values)
