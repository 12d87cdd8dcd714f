import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from twin import runner
from twin.rig.real_patterns import PatternSettings
from twin.rig.rig_files import RigFile
from twin.runner.overrides import parse_overrides
from twin.runner.sweep.needed_files import NeededFiles

PROTOCOL = """
import numpy as np
import twin

@twin.scored_by(lambda result, scene: {"open": [twin.hidden_object(scene, 4, n).mean() for n in (0, 1)]})
def look(rig):
    rig.instruct(twin.RateBrightness())
    for by in ("key", "voice"):
        rig.present(twin.Pattern(np.full((4, 4), 0.25), 6, 0.5))
        first = rig.rate(by)
        rig.next_object()
    return {"pending": first.pending, "ratings": [[one.value, one.seconds, one.by] for one in rig.ratings()]}
"""
SCENARIO = """
protocol = "look.py:look"
scene.object = ["mine.png", "shut"]
devices = {projector = {}, rating = {noise = 0, carry_over = 0, lapses = 0, unclear = 0}}
"""


@pytest.fixture
def scenario(tmp_path, monkeypatch):
    for name, rows in (("lab", 1), ("here", 3)):
        (tmp_path / name).mkdir()
        Image.fromarray(np.pad(np.full((rows, 4), 255, np.uint8), ((0, 4 - rows), (0, 0)))).save(
            tmp_path / name / "mine.png"
        )
    (tmp_path / "lab" / "look.py").write_text(PROTOCOL)
    (tmp_path / "lab" / "s.toml").write_text(SCENARIO)
    monkeypatch.chdir(tmp_path / "here")
    return tmp_path / "lab" / "s.toml"


def test_a_run_with_objects_and_ratings_replays_from_another_folder(scenario, tmp_path, monkeypatch):
    record = runner.run(runner.load(scenario), tmp_path / "run")
    assert record["metrics"]["open"] == [0.25, 0]
    assert [one[0] for one in record["metrics"]["ratings"]] == [pytest.approx(7.5, abs=0.5), 0]
    assert record["flash_hazard"]["hazardous"]
    events = [json.loads(line) for line in (tmp_path / "run" / "events.jsonl").read_text().splitlines()]
    assert [event["text"] for event in events].count("next object") == 2
    monkeypatch.chdir(tmp_path)
    assert runner.replay(tmp_path / "run")["replay"]["same_metrics"]


@pytest.mark.parametrize(
    ("assignment", "folders"),
    [("seed=1", ["lab"]), ("scene.object=mine.png", ["here"]), ("scene.object.1=mine.png", ["here", "lab"])],
)
def test_a_path_is_from_the_scenario_or_if_set_from_the_working_folder(scenario, assignment, folders):
    files = NeededFiles(scenario.parent.parent)
    files.add_experiment(runner.load(scenario, parse_overrides([assignment])))
    assert [path.parent.name for path in files.paths if path.name == "mine.png"] == folders


def test_a_real_rig_keeps_the_object_only_if_it_is_set_or_the_rig_computes_the_overlap(scenario):
    assert runner.for_hardware(runner.load(scenario)).scenario.scene == {}
    given = {"scene.object": "mine.png"}
    real = runner.for_hardware(runner.load(scenario, given), given)
    assert real.scenario.scene == {"object": str(Path.cwd() / "mine.png")}
    computing = RigFile(
        Path(), "", False, 0, 6, None, None, None, patterns=PatternSettings(shown="as-overlap")
    )
    assert runner.for_hardware(runner.load(scenario), {}, computing).scenario.scene["object"][1] == "shut"
