"""Holds each scenario's `minutes`, which `twin list` shows, against the suite whose folder is given."""

import json
import sys
from pathlib import Path

from twin.runner import read_scenario

TOLERANCE = 0.3  # a closed loop takes longer on one seed than on another

runs = json.loads((Path(sys.argv[1]) / "suite.json").read_text("utf-8"))["runs"]
lengths = {
    run["source"]: (read_scenario(run["source"]).minutes, run["experiment_seconds"] / 60) for run in runs
}
wrong = [
    f"{name} states minutes = {stated}, and took {taken:.3g}."
    for name, (stated, taken) in lengths.items()
    if stated is None or abs(stated - taken) > TOLERANCE * taken
]
sys.exit("\n".join(wrong) or 0)
