"""`twin run --dry-run`, on the real LED and LSL drivers with emulators on the far end."""

import json
from pathlib import Path

import pytest

from tests.cli.test_live_run import lab  # noqa: F401
from tests.runner.lab import twin_here

pytestmark = pytest.mark.usefixtures("real_time", "lab")

PROTOCOLS = """
import twin

def long(rig):
    trials = [rig.present(twin.Flicker(12, 30)) for _ in range(4)]
    return {"layout": [trials[0].fs, *trials[0].channels]}

def too_fast_at_the_end(rig):
    rig.present(twin.Steady(1, 60))
    rig.present(twin.Flicker(2000, 1))

def elsewhere(rig):
    rig.present(twin.Steady(1, 1)).channel("Fp1")

def by_hand(rig):
    for _ in range(20):
        rig.start(twin.Steady(1, 5))
        rig.wait(0.05)
        rig.stop()
        rig.wait(0.05)

def only_checked(rig):
    rig.check(twin.Flicker(12, 4))
"""


def dry(capfd, function, *options):
    Path("dry.py").write_text(PROTOCOLS)
    code, out, _ = twin_here(capfd, "run", f"dry.py:{function}", "--dry-run", "--json", *options)
    assert not Path("runs").exists()
    return code, json.loads(out)


def test_it_measures_the_run_and_never_starts_the_light(capfd, monkeypatch):
    from twin.rig.live import LiveRig

    monkeypatch.setattr(LiveRig, "start", lambda *_, **__: pytest.fail("the light was started"))
    code, found = dry(capfd, "long", "--rig", "lab.toml", "--accept-flash-risk")
    assert (code, found["stimuli"], found["flash_hazard"]["hazardous"]) == (0, 4, True)
    assert found["experiment_seconds"] == pytest.approx(120, abs=1)


@pytest.mark.parametrize(
    ("function", "complaint"),
    [
        ("long", "--accept-flash-risk"),
        ("by_hand", "quick turns"),
        ("only_checked", "--accept-flash-risk"),
        ("too_fast_at_the_end", "2000 Hz"),
        ("elsewhere", "no channel 'Fp1'"),
    ],
)
def test_it_meets_what_the_run_would_meet(capfd, function, complaint):
    code, found = dry(capfd, function, "--rig", "lab.toml")
    assert code == 2
    assert complaint in found["error"]["message"]
    assert "virtual" not in found["error"]["message"]
