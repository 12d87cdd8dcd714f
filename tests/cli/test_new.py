import json
import subprocess
import sys

from tests.runner.lab import twin_here


def test_the_new_project_passes_its_own_tests_and_fails_blindfolded(tmp_path, capfd, monkeypatch):
    assert twin_here(capfd, "new", tmp_path / "my lab")[0] == 0
    monkeypatch.chdir(tmp_path / "my lab")
    command = [sys.executable, "-m", "pytest", "-q", "--twin-scenarios", "scenarios"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert "4 passed" in done.stdout, done.stdout
    assert twin_here(capfd, "run", "scenarios/choose.toml", "--subject", "blindfolded")[0] == 1
    listed = json.loads(twin_here(capfd, "list", ".", "--json")[1])
    assert [entry["minutes"] for entry in listed] == [2, 2]


def test_nothing_is_overwritten(tmp_path, capfd):
    (tmp_path / "README.md").write_text("mine")
    code, _, err = twin_here(capfd, "new", tmp_path)
    assert (code, [path.name for path in tmp_path.iterdir()]) == (2, ["README.md"])
    assert "README.md: is there already" in err
