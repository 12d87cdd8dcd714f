"""twin list"""

from typing import Any

from twin.cli import options


def command(paths: options.ScenarioPaths = None, json: options.Json = False) -> None:
    """List the bundled scenarios, or those in your own files and folders."""
    from twin.cli.terminal import say
    from twin.runner.catalogue import gather_scenarios
    from twin.runner.records import as_json

    entries = [_entry(name) for name in gather_scenarios(paths or ())]
    if json:
        print(as_json(entries), end="")
        return
    width = max((len(entry["scenario"]) for entry in entries), default=0)
    timed = any(entry["minutes"] is not None for entry in entries)
    for entry in entries:
        length = f"  {_length(entry['minutes']):>7}  " if timed else "  "
        summary = entry["description"].strip().partition("\n")[0]
        needs = f" [needs {', '.join(entry['needs'])}]" if entry["needs"] else ""
        say((entry["scenario"].ljust(width), "bold"), length, summary, (needs, "dim"))
        if entry["problem"]:
            say(" " * (width + len(length)), (entry["problem"], "yellow"))


def _length(minutes: float | None) -> str:
    if minutes is None:
        return ""
    if minutes < 1:
        return f"{minutes * 60:.0f} s"
    return f"{minutes:.0f} min" if minutes < 90 else f"{minutes / 60:.1f} h"


def _entry(name: str) -> dict[str, Any]:
    from twin.errors import InputError
    from twin.runner.loading import missing_extras, read_scenario

    try:
        scenario = read_scenario(name)
    except InputError as error:
        unknown: dict[str, Any] = {"description": "", "protocol": None, "needs": [], "minutes": None}
        return {"scenario": name, **unknown, "problem": str(error)}
    stated = scenario.model_dump(mode="json", include={"description", "protocol", "needs", "minutes"})
    return {"scenario": name, **stated, "problem": missing_extras(scenario) or None}
