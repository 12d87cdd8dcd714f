import os

import pytest

from twin.runner import cores, run_suite

PROTOCOL = """
import os

def threads(rig):
    return {"threads": int(os.environ.get("OPENBLAS_NUM_THREADS", 0))}
"""


@pytest.fixture(autouse=True)
def six_cores(monkeypatch):
    monkeypatch.setattr(cores, "usable_cores", lambda: 6)
    for name in cores.THREAD_POOLS:
        monkeypatch.delenv(name, raising=False)


@pytest.mark.parametrize(("processes", "threads"), [(1, set()), (2, {"3"}), (4, {"1"}), (9, {"1"})])
def test_processes_get_equal_shares_of_at_least_one_thread(processes, threads):
    assert set(cores.share_of_cores(processes).values()) == threads


def test_the_users_own_number_of_threads_stands(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "5")
    assert cores.share_of_cores(2) == {}


def test_a_suite_shares_the_cores_among_the_runs_that_it_has(tmp_path):
    (tmp_path / "mine.py").write_text(PROTOCOL)
    suite = run_suite([f"{tmp_path / 'mine.py'}:threads"], tmp_path / "out", seeds=2, jobs=4)
    assert [run["metrics"] for run in suite.runs] == [{"threads": 3}] * 2
    assert not set(cores.THREAD_POOLS) & set(os.environ)
