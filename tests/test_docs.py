"""The manual's examples run as they are printed, and its links and lists are whole.

A block that begins with `# NAME.EXT` is a file. One after a `<!-- not run: why -->` line is left out.
"""

import os
import re
import shlex
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import pytest

import twin
from tests.hardware.far_light import wait_for
from tests.runner.lab import twin_here
from tests.support import ROOT
from twin.runner.catalogue import bundled_scenarios

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
_RUN_ELSEWHERE = ("tutorial.md", "testing.md")  # below, and in tests/testing/test_plugin.py


class Block(NamedTuple):
    language: str
    file: str
    code: str


def blocks(page):
    found = re.findall(r"(<!-- not run: .+ -->\n)?```(\w+)\n((?:.*\n)*?)```", page.read_text("utf-8"))
    named = ((language, re.match(r"# (\w+\.\w+)\n", code), code) for why, language, code in found if not why)
    return [Block(language, name[1] if name else "", code) for language, name, code in named]


def has_python(page):
    return page.name not in _RUN_ELSEWHERE and any(block.language == "python" for block in blocks(page))


@pytest.mark.usefixtures("real_time")
@pytest.mark.parametrize("page", list(filter(has_python, PAGES)), ids=lambda page: page.stem)
def test_a_pages_python_runs(page, tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for block in blocks(page):
        if block.file:
            Path(block.file).write_text(block.code, "utf-8")
        if block.language == "python":
            exec(compile(block.code, str(page), "exec"), names)
    for scenario in (block.file for block in blocks(page) if block.file and "protocol =" in block.code):
        assert twin_here(capfd, "run", scenario)[0] == 0
    assert len(names) > 2


@pytest.mark.usefixtures("real_time")
def test_the_tutorial_works_word_for_word(tmp_path):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    here = {"cwd": tmp_path, "env": {**os.environ, "PATH": path}, "text": True}
    with ExitStack() as second_terminal:
        for block in blocks(ROOT / "docs" / "tutorial.md"):
            if block.file:
                (tmp_path / block.file).write_text(block.code, "utf-8")
            elif block.code.startswith("twin serve"):
                server = second_terminal.enter_context(subprocess.Popen(shlex.split(block.code), **here))
                second_terminal.callback(server.terminate)
                wait_for((tmp_path / "served.toml").exists)
            else:
                for line in block.code.splitlines():
                    command, _, code = line.partition("  # exits ")
                    done = subprocess.run(shlex.split(command), capture_output=True, check=False, **here)
                    assert done.returncode == int(code or 0), f"{line}\n{done.stdout}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        headings = re.findall(r"^#+ (.+)", path.read_text("utf-8"), re.M) if anchor else []
        anchors = [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
        assert not anchor or anchor in anchors, f"{target}#{anchor}"


def test_every_page_name_and_scenario_is_in_the_manual():
    readme, reference = ((ROOT / name).read_text("utf-8") for name in ("README.md", "docs/api.md"))
    manual = "".join(page.read_text("utf-8") for page in PAGES)
    public = [*twin.__all__, *twin.decoders.__all__, *twin.recordings.__all__, *twin.testing.__all__]
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    assert [name for name in public if not re.search(rf"`(\w+\.)*{name}\b", reference)] == []
    assert [name for name in bundled_scenarios() if name not in manual] == []
