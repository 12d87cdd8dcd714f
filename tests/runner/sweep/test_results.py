"""What a sweep writes, and how it resumes. The runs are done in this process, which is quick."""

import json

import pytest

from tests.runner.lab import twin_here
from tests.runner.sweep.lab import project, rows_in, work_in_this_process
from twin.errors import InputError
from twin.runner import load, measure
from twin.runner.sweep import Request, Watcher, resume_sweep, run_sweep

LEANING = ("study/leaning.toml", 3, ("params.hertz=10,20",))


@pytest.fixture(autouse=True)
def done(tmp_path, monkeypatch):
    monkeypatch.chdir(project(tmp_path))
    return work_in_this_process(monkeypatch)


class Impatient(Watcher):
    def finished(self, answer):
        raise KeyboardInterrupt


def test_a_row_is_the_run_that_its_subject_and_seed_give(tmp_path):
    run_sweep(Request(*LEANING), tmp_path / "out")
    rows = rows_in(tmp_path / "out")
    assert [(row["person"], row["params.hertz"]) for row in rows] == [
        (p, f) for p in "012" for f in ("10", "20")
    ]
    again = {"subject": rows[3]["subject"], "seed": int(rows[3]["seed"]), "params.hertz": 20}
    assert float(rows[3]["rms"]) == measure(load(LEANING[0], again))["metrics"]["rms"]


def test_the_failing_share_counts_misses_and_errors_and_sets_the_exit_code(tmp_path, capfd):
    sweep = ("sweep", "study/moody.toml", "--subjects=12", "--json")
    code, out, error = twin_here(capfd, *sweep, "--vary=params.mood=fine,raises", "--out=out")
    fine, raising = (condition["failing"] for condition in json.loads(out)["conditions"])
    missed = sum(float(row["drawn"]) < 0.5 for row in rows_in(tmp_path / "out")[::2])
    assert 0 < missed < 12
    assert (code, fine["count"], fine["people"], raising["share"]) == (2, missed, 12, 1)
    assert "ValueError: =HYPERLINK(1) (12 runs" in error
    assert [twin_here(capfd, *sweep, *more)[0] for more in ([], ["--may-fail=0.95"])] == [1, 0]


def test_text_stays_text_and_no_column_hides_another(tmp_path):
    (tmp_path / "odd.py").write_text(
        "def odd(rig, *, text=''):\n"
        "    rig.warn(text)\n"
        "    return {text: text, 'seed': -1.5, 'by': {'a': [1, 'µ'], 'ok': True}, 'huge': 10**400}"
    )
    summary = run_sweep(Request("odd.py", 2, ("params.text==1+1,@x", "seed=1,2")), tmp_path / "out")
    rows = rows_in(tmp_path / "out")
    cells = [cell for row in rows for pair in row.items() for cell in pair]
    assert {cell for cell in cells if cell.startswith(("=", "+", "-", "@"))} == {"-1.5"}
    assert [rows[0][name] for name in ("'=1+1", "vary.seed", "metrics.seed", "by.a")] == [
        "'=1+1",
        "1",
        "-1.5",
        '[1, "µ"]',
    ]
    assert summary["metrics"]["by.ok"]["conditions"][0]["low"] == pytest.approx(2 / (2 + 1.96**2), abs=1e-4)


def test_resuming_does_only_what_is_missing_and_gives_the_same_table(tmp_path, done, monkeypatch):
    run_sweep(Request(*LEANING), tmp_path / "whole")
    done.clear()
    first = run_sweep(Request(*LEANING), tmp_path / "cut", watcher=Impatient())
    assert (first["status"], first["runs_done"], len(rows_in(tmp_path / "cut"))) == ("interrupted", 1, 1)
    with (tmp_path / "cut/runs.jsonl").open("ab") as journal:
        journal.write(b'\0\0\n{"run": 2}\n{"run": 4, "status": "pas')
    (tmp_path / "study/code/unrelated.py").write_text("edited = True")
    monkeypatch.chdir(tmp_path / "pictures")
    for _ in range(2):
        assert resume_sweep(tmp_path / "cut", subjects=3)["warnings"] == []
    assert done == [5, 4, 3, 2, 1, 0]
    assert (tmp_path / "cut/results.csv").read_bytes() == (tmp_path / "whole/results.csv").read_bytes()


@pytest.mark.parametrize(
    ("file", "added", "message"),
    [
        ("study/code/own.py", b"\n", "own.py has changed"),
        ("study/code/constants/gains.py", b"1", "gains.py has changed"),
        ("pictures/grey.png", b"\0", "grey.png has changed"),
        ("study/leaning.toml", b"[scene]\nmains_uv = 3", "scenario's scene was not given"),
    ],
)
def test_a_changed_design_is_not_resumed(tmp_path, done, file, added, message):
    run_sweep(Request(*LEANING), tmp_path / "out", watcher=Impatient())
    (tmp_path / file).write_bytes((tmp_path / file).read_bytes() + added)
    with pytest.raises(InputError, match=message):
        resume_sweep(tmp_path / "out")
    assert len(done) == 1


def test_a_sweep_begun_before_its_scenario_had_minutes_is_resumed(tmp_path):
    run_sweep(Request(*LEANING), tmp_path / "out", watcher=Impatient())
    scenario = tmp_path / "study/leaning.toml"
    scenario.write_bytes(b"minutes = 7\n" + scenario.read_bytes())
    assert resume_sweep(tmp_path / "out")["runs_done"] == 6


def test_a_sweep_is_neither_overwritten_nor_run_twice_at_once(tmp_path):
    class Meddler(Impatient):
        def began(self, folder, runs, done):
            with pytest.raises(InputError, match="still running"):
                resume_sweep(folder)

    run_sweep(Request(*LEANING), tmp_path / "out", watcher=Meddler())
    with pytest.raises(InputError, match="already holds a sweep"):
        run_sweep(Request(*LEANING), tmp_path / "out")
    with pytest.raises(InputError, match="--subjects was 3, and is now 4"):
        resume_sweep(tmp_path / "out", subjects=4)


def test_files_that_change_where_they_cannot_be_refused_give_warnings(tmp_path):
    class Editor(Impatient):
        def began(self, folder, runs, done):
            (tmp_path / "study/code/scale.py").write_text("GAIN = 1")

    run_sweep(Request(*LEANING), tmp_path / "out", watcher=Impatient())
    (tmp_path / "weights.txt").write_text("6")
    guessed, meanwhile = resume_sweep(tmp_path / "out", watcher=Editor())["warnings"]
    assert "weights.txt has changed" in guessed
    assert "scale.py changed while the sweep ran" in meanwhile
