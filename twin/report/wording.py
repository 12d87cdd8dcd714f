"""Numbers, ranges and verdicts in words: the same in the terminal, the pages and JUnit."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any, NamedTuple

Record = Mapping[str, Any]
"""The contents of a result.json."""


class Status(NamedTuple):
    title: str
    tone: str
    exit_code: int


STATUSES = {
    "passed": Status("Passed", "good", 0),
    "skipped": Status("Skipped", "unsure", 0),
    "failed": Status("Failed", "bad", 1),
    "diverged": Status("Left the recorded path", "bad", 1),
    "refused": Status("Bad input", "bad", 2),
    "error": Status("Error", "bad", 2),
    "running": Status("Unfinished", "unsure", 2),
    "device-failed": Status("Device failed", "bad", 3),
    "interrupted": Status("Interrupted", "unsure", 130),
}


def shown(value: Any, most: int = 200) -> str:
    """A plain JSON value, with numbers to four significant digits."""
    if value is None or isinstance(value, bool):
        return {None: "none", True: "true", False: "false"}[value]
    if isinstance(value, float):
        return f"{value:.0f}" if 1e4 <= abs(value) < 1e9 else f"{value:.4g}"
    if isinstance(value, list):
        rest = f", ... {len(value)} in all" if len(value) > 12 else ""
        value = f"[{', '.join(shown(part) for part in value[:12])}{rest}]"
    elif isinstance(value, dict):
        value = ", ".join(f"{name} = {shown(part)}" for name, part in value.items())
    return f"{value}" if len(str(value)) <= most else f"{str(value)[:most]}..."


def span(bounds: Mapping[str, Any] | None) -> str:
    low, high = (bounds.get("min"), bounds.get("max")) if bounds else (None, None)
    if low is not None and high is not None:
        return f"{low:g}" if low == high else f"{low:g} to {high:g}"
    return f"at least {low:g}" if low is not None else f"at most {high:g}" if high is not None else ""


def published_figure(published: Mapping[str, Any]) -> str:
    figure = span(published) if published.get("value") is None else f"{published['value']:g}"
    return f"{figure} ± {published['tolerance']:g}" if published.get("tolerance") else figure


def duration(seconds: float) -> str:
    if seconds < 120:
        return f"{seconds:.3g} s"
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes < 60 else f"{minutes // 60} h {minutes % 60} min"


def subject_name(record: Record) -> str:
    return PurePath(record["subject"]).name


def from_files(record: Record) -> bool:
    """A real rig may be named "files" too."""
    return record["rig"] == "files" and not record["live"]


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def verdict(record: Record) -> str:
    """Why the run has its status, in a sentence or two."""
    if record["error"]:
        return str(record["error"]["message"])
    if missed := [check["message"] for check in record["expectations"] if not check["met"]]:
        excuse = ["Expectations fitted to the twin do not fail a live run."] * (record["status"] == "passed")
        return " ".join([*missed, *excuse])
    met = len(record["expectations"])
    text = f"{counted(met, 'expectation')} met." if met else "It ran to the end, with no expectation to meet."
    misses = [check["metric"] for check in record["published"] if check["met"] is False]
    return f"{text} The published value is missed for {', '.join(misses)}." if misses else text
