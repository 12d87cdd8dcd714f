"""The core under the conditions of Windows that Linux can imitate. Neither Windows nor macOS is run."""

import os
import re
import subprocess
import sys

from tests.support import ROOT

_AS_ON_WINDOWS = """
import importlib, os, pkgutil, signal, sys, warnings
import asyncio, multiprocessing.connection, subprocess  # these choose by platform, so they come first
import distributed, jax, matplotlib.pyplot, mne, platformdirs, rich.console, scipy.signal, sklearn, typer

sys.modules.update(dict.fromkeys(["fcntl", "termios", "tty", "pty", "pwd", "grp", "resource"]))
for name in ("fork", "getuid", "geteuid", "killpg", "openpty", "sched_getaffinity", "sysconf", "uname"):
    vars(os).pop(name, None)
for name in ("SIGALRM", "SIGHUP", "SIGKILL", "SIGUSR1"):
    vars(signal).pop(name, None)
warnings.filterwarnings("error", category=EncodingWarning, module="twin")

import twin.cli
for package in ("rig", "virtual", "runner", "report", "recordings", "decoders", "cli"):
    folders = importlib.import_module(f"twin.{package}").__path__
    for module in pkgutil.walk_packages(folders, f"twin.{package}."):
        importlib.import_module(module.name)
for arguments in ("list", "run --help", "new new", "run spectrum-statistics --out run"):
    try:
        twin.cli.main(arguments.split())
    except SystemExit as ending:
        assert not ending.code, arguments
"""


def test_the_core_runs_without_posix_in_a_western_code_page(tmp_path):
    folder = tmp_path / "Jürgen's data (новое)"
    folder.mkdir()
    done = subprocess.run(
        [sys.executable, "-X", "warn_default_encoding", "-c", _AS_ON_WINDOWS],
        cwd=folder,
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
        capture_output=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr.decode("cp1252")[-3000:]
    assert (folder / "run" / "report.html").exists()


def test_every_file_has_a_name_that_windows_and_macos_can_check_out():
    tops = ("twin", "hardware", "scenarios", "docs", "reports", "tests")
    paths = [path.relative_to(ROOT) for top in tops for path in (ROOT / top).rglob("*")]
    refused = re.compile(r'[<>:"\\|?*]|[. ]$|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)
    assert [path for path in paths if refused.search(path.name)] == []
    assert len({str(path).casefold() for path in paths}) == len(paths)
