from collections import defaultdict

import numpy as np
import pytest

from tests.runner.lab import twin_here
from twin.protocols.retrieval.scores import Ranks
from twin.report.artefacts import plot_png
from twin.results import Result, Table
from twin.studies.retrieval import faces, page
from twin.studies.retrieval.on_the_twin import Findings

AREAS = {"ATM-S": [0.6, 0.7, 0.8]}


def findings(seen, blind):
    def runs(hits):
        return [Ranks(np.where(np.arange(200) < hits + more, 0, 99), 200) for more in (-1, 0, 1)]

    ranks = defaultdict(lambda: runs(seen), {("blindfolded", "atm-s"): runs(blind)})
    tables = {
        "window_scores": Table(("end_s", "growing", "sliding"), [(0.1, 0.0, 0.0), (0.2, 0.1, 0.1)]),
        "region_scores": Table(("region", "channels", "top1", "top5"), [("all", 63, 0.1, 0.3)]),
    }
    return Findings(790, ranks, [Result({"rsa": 0.2, "concept_r": 0.4}, tables)])


def test_the_page_gives_means_and_spreads():
    found = findings(20, 1)
    text = page.page(found, AREAS, "twin")
    assert "| 0.100 ± 0.005 | 0.100 ± 0.005 |" in text and "| 0.60 | 0.70 | 0.80 | 0.700 ± 0.100 |" in text
    assert plot_png(page.plot(found)).startswith(b"\x89PNG")


def test_weak_retrieval_and_blind_retrieval_are_misses():
    assert not [row for row in page.rows(findings(20, 1), AREAS) if row.met is False]
    missed = [row.metric for row in page.rows(findings(4, 4), AREAS) if row.met is False]
    assert missed == ["top1 of photographs", "top1 when blindfolded"]


def test_a_recording_is_scored_by_decoders_that_never_met_it():
    pytest.importorskip("torch")
    rng, is_face = np.random.default_rng(0), np.arange(40) % 2

    def recording(sign):
        epochs = rng.normal(size=(40, 4, 50)).astype(np.float32)
        epochs[:, 0, 20:30] += sign * (2 * is_face[:, None] - 1)
        return faces.Trials(epochs, is_face)

    areas = faces.held_out_auc([recording(-5), *(recording(1) for _ in range(2))], steps=30)
    assert set(areas) == {"ATM-S", "shrinkage LDA"} and all(own[0] < 0.2 for own in areas.values())


def test_a_folder_without_recordings_is_refused_first(tmp_path, capfd):
    pytest.importorskip("torch")
    code, _, errors = twin_here(capfd, "study", "retrieval", tmp_path, tmp_path, "--out", tmp_path)
    assert code == 2 and "muse-lsl" in errors
