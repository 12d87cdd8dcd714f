import json
import re
from concurrent.futures import ThreadPoolExecutor

import mne
import numpy as np
import pytest
from PIL import Image

from tests.runner.lab import scenario
from tests.support import ROOT
from twin import InputError, Picture
from twin.report.artefacts import save_artefact
from twin.runner import load, measure, run
from twin.runner.folders import claim_folder


def recorded(folder):
    return mne.io.read_raw_brainvision(folder / "eeg.vhdr", verbose="error")


def test_a_run_folder_holds_the_result_the_eeg_and_a_scenario_that_repeats_it(tmp_path):
    folder = tmp_path / "out"
    record = run(load(scenario(tmp_path), {"seed": 5, "params.hertz": 9}), folder)
    assert json.loads((folder / "result.json").read_text()) == record
    assert (record["status"], record["seed"], record["rig"]) == ("passed", 5, "twin")
    assert record["experiment_seconds"] == pytest.approx(4, abs=0.3)
    assert record["flash_hazard"]["hertz"] == pytest.approx(9, abs=0.2)
    assert recorded(folder).get_data()[0, :1000].std() * 1e6 == pytest.approx(record["metrics"]["rms_uv"])
    assert measure(load(folder / "scenario.toml"))["metrics"] == record["metrics"]


def test_another_seed_gives_other_metrics_and_measuring_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    experiment, before = load(scenario(tmp_path)), set(tmp_path.rglob("*"))
    one, other = (measure(experiment.varied(seed=seed))["metrics"] for seed in (1, 2))
    assert all(one[name] != other[name] for name in one)
    assert set(tmp_path.rglob("*")) == before


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        ("score = { min = 0.5, max = 0.5 }", "passed", "score is 0.5, expected 0.5."),
        ("score = { min = 0.6 }", "failed", "score is 0.5, expected at least 0.6."),
        ("scroe = { min = 0 }", "failed", "Did you mean 'score'?"),
    ],
)
def test_expectations_decide_the_status(tmp_path, text, status, message):
    record = measure(load(scenario(tmp_path, "dark", f"[expect]\n{text}")))
    assert record["status"] == status
    assert message in record["expectations"][0]["message"]


@pytest.mark.parametrize(
    ("figure", "met"),
    [
        ("value = 0.54", True),
        ("value = 0.6", False),
        ("value = 0.6\ntolerance = 0.1", True),
        ("min = 0.6\nmax = 0.7", False),
        ("must = { min = 0.9 }", None),
    ],
)
def test_a_published_value_is_compared_but_never_fails_the_run(tmp_path, figure, met):
    record = measure(load(scenario(tmp_path, "dark", f"[published.score]\n{figure}")))
    assert (record["status"], record["published"][0]["met"]) == ("passed", met)


def test_the_scorer_sees_the_scene_and_nan_meets_no_expectation(tmp_path):
    path = scenario(tmp_path, "guesses", "[expect]\nodd = { max = 1 }")
    record = measure(load(path, {"scene.truth.digit": 7}))
    assert record["metrics"] == {"odd": None, "row": [0, 1], "right": True}
    assert record["status"] == "failed"
    assert record["expectations"][0]["message"] == "odd has no finite value, expected at most 1."
    assert "odd is nan" in record["warnings"][0]
    assert "right" not in measure(load(path))["metrics"]


def own(folder, line):
    """The record of a protocol that is this one line."""
    (folder / "short.py").write_text(f"import numpy as np, twin\ndef short(rig):\n    {line}\n")
    return measure(load(folder / "short.py"))


def test_a_refused_stimulus_points_at_the_users_line(tmp_path):
    assert own(tmp_path, "twin.Flicker(-4, 1)")["error"]["message"].endswith("(short.py, line 3)")


def test_nan_inside_a_metric_is_warned_of(tmp_path):
    record = own(tmp_path, "return {'row': {'a': np.array([1, np.nan])}, 'fine': [1.0, None]}")
    assert record["warnings"] == ["The metric row holds NaN or infinity, which is saved as null."]


@pytest.mark.parametrize(("given", "notes"), [("None", []), ("3", ["3"]), ("'ab'", ["ab"])])
def test_notes_that_are_no_list_cost_no_result(tmp_path, given, notes):
    assert own(tmp_path, f"return twin.Result({{'a': 1}}, notes={given})")["notes"] == notes


def test_an_eight_bit_picture_keeps_its_greys(tmp_path):
    pixels = np.array([[0, 1], [128, 255]], np.uint8)
    save_artefact(tmp_path, "photo", Picture(pixels))
    assert np.array_equal(Image.open(tmp_path / "photo.png"), pixels)


def test_a_protocol_that_returns_no_table_is_told_what_to_return(tmp_path):
    assert "Return a dict of metrics" in measure(load(scenario(tmp_path, "forgetful")))["error"]["message"]


@pytest.mark.parametrize(
    ("kind", "status"),
    [("bug", "error"), ("input", "refused"), ("device", "device-failed"), ("interrupt", "interrupted")],
)
def test_a_run_that_ends_early_keeps_its_eeg_and_says_why(tmp_path, kind, status):
    folder = tmp_path / "out"
    run(load(scenario(tmp_path, "raises"), {"params.kind": kind}), folder)
    assert json.loads((folder / "result.json").read_text())["status"] == status
    assert recorded(folder).n_times >= 500
    assert 'id="signals"' in (folder / "report.html").read_text(encoding="utf-8")


def test_a_traceback_has_the_users_frames_and_none_of_ours(tmp_path):
    traceback = measure(load(scenario(tmp_path, "raises")))["error"]["traceback"]
    frames = [line for line in traceback.splitlines() if line.startswith("  File")]
    assert [frame.split()[-1] for frame in frames] == ["raises", "_divide"]


@pytest.mark.parametrize(
    ("function", "overrides", "complaint"),
    [
        ("loudest", {"params.seconds": -1}, "seconds must be greater than 0"),
        ("loudest", {"params.seconds": 1e9}, "past the limit"),
        ("loudest", {"params.hertz": 45, "devices.screen": {}}, "cannot show 45 Hz"),
        ("loudest", {"subject": "refrence"}, "Did you mean 'reference'?"),
        ("loudest", {"devices.eeg.chanels": ["Oz"]}, "Did you mean 'channels'?"),
        ("too_bright", {}, "1.5"),
    ],
)
def test_bad_input_before_any_light_leaves_no_folder(tmp_path, function, overrides, complaint):
    with pytest.raises(InputError) as refusal:
        run(load(scenario(tmp_path, function), overrides), tmp_path / "new" / "out")
    assert "mine.toml: " in str(refusal.value)
    assert complaint in str(refusal.value)
    assert not (tmp_path / "new").exists()


def test_an_artefact_that_cannot_be_drawn_costs_neither_metrics_nor_the_others(tmp_path):
    folder = tmp_path / "out"
    record = run(load(scenario(tmp_path, "illustrated"), {"params.broken": True}), folder)
    assert (record["status"], record["metrics"]["score"]) == ("error", 0.5)
    assert "Artefact 'curve': ZeroDivisionError" in record["error"]["message"]
    assert np.array_equal(Image.open(folder / "picture.png"), 255 * np.eye(3))
    assert (folder / "rows.csv").read_text().splitlines()[1].startswith('"\'=1+1",-1.0,')


def test_a_run_never_takes_the_folder_of_another(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with ThreadPoolExecutor(4) as pool:
        folders = set(pool.map(lambda _: claim_folder(None, "same").path, range(8)))
    assert len(folders) == 8
    with pytest.raises(InputError, match="already holds a run"):
        claim_folder(folders.pop(), "same")


def test_a_folder_with_other_files_gets_a_new_one_inside(tmp_path):
    (tmp_path / "report.html").write_text("the user's own")
    assert claim_folder(tmp_path, "../name").path.parent == tmp_path


def test_a_folder_that_cannot_be_made_is_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="Choose another folder with --out"):
        claim_folder(tmp_path / "file" / "out", "name")


def test_the_first_scenario_of_the_manual_passes(tmp_path):
    manual = (ROOT / "docs" / "scenarios.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"```\w+\n# (loudest\.\w+)\n(.*?)```", manual, re.DOTALL):
        (tmp_path / name).write_text(text)
    assert [check["met"] for check in measure(load(tmp_path / "loudest.toml"))["expectations"]] == [True]


@pytest.mark.parametrize(
    ("seconds", "conditions"), [(0, ("files", False, None)), (1, ("twin", True, "reference"))]
)
def test_a_result_from_files_is_not_simulated_unless_the_twin_was_used(tmp_path, seconds, conditions):
    record = run(load(scenario(tmp_path, "reads_files"), {"params.seconds": seconds}), tmp_path / "out")
    assert (record["rig"], record["simulated"], record["subject"]) == conditions
    assert ("Simulated" in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")) == bool(seconds)


@pytest.mark.parametrize(("title", "count"), [("滝と顔", 1), ("Водопады", 0)])
def test_letters_that_a_plot_cannot_draw_give_one_plain_warning(tmp_path, recwarn, title, count):
    record = run(load(scenario(tmp_path, "titled"), {"params.title": title}), tmp_path / "out")
    assert [title in warning for warning in record["warnings"]] == [True] * count
    assert [str(warning.message) for warning in recwarn] == ["my own"]
