"""twin new"""

from pathlib import Path
from typing import Annotated

import typer

from twin.errors import InputError

_STARTER = Path(__file__).parent.parent / "starter"
# A wheel would drop or misread some of these under their own names.
_PLACES = {
    "protocol.py.txt": "protocol.py",
    "scenario.toml.txt": "scenarios/choose.toml",
    "faulty.toml.txt": "scenarios/choose-with-lost-samples.toml",
    "test_protocol.py.txt": "test_protocol.py",
    "workflow.yml.txt": ".github/workflows/test.yml",
    "requirements.txt": "requirements.txt",
    "readme.txt": "README.md",
    "gitignore.txt": ".gitignore",
}


def command(folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where to write it.")]) -> None:
    """Start a project: a protocol, scenarios, a property test and a CI workflow."""
    from twin.cli.terminal import say
    from twin.report.files import check_writable, write_output
    from twin.runner.catalogue import user_path

    folder = user_path(folder)
    texts = {folder / place: (_STARTER / name).read_text("utf-8") for name, place in _PLACES.items()}
    for path in texts:
        check_writable(path, "FOLDER")
        if path.exists() or path.is_symlink():
            raise InputError(f"{path}: is there already, and is never overwritten. Choose another FOLDER.")
    for path, text in texts.items():
        write_output(path, text.replace("WHERE-FROM", _where_from()))
    say(f"Wrote {len(texts)} files into {folder.absolute()}. In that folder:")
    say("  twin run scenarios/choose.toml\n  pytest --twin-scenarios scenarios")


def _where_from() -> str:
    """BCI Twin is on no package index, so a project installs it from where this copy came."""
    import json
    from importlib.metadata import distribution

    origin = json.loads(distribution("bci-twin").read_text("direct_url.json") or "{}")
    if "vcs_info" in origin:
        return f"git+{origin['url']}@{origin['vcs_info']['commit_id']}"
    return origin.get("url", "git+https://YOUR-SERVER/bci-twin.git")
