from collections import defaultdict

from twin.results import Result, Table
from twin.studies.reconstruction import BLIND, MAIN, page, rows


def findings(seeing, blind):
    def run(value):
        scores = Table(["pipe", "two_way"], [["two stages", value]])
        metrics = defaultdict(float, two_way=value, two_stage_two_way=value, one_stage_two_way=0.65)
        return Result(metrics, {"scores": scores, "guidance_values": scores})

    return {MAIN: [run(seeing - 0.1), run(seeing + 0.1)], BLIND: [run(blind)]}


def test_the_page_gives_each_seed_and_means_over_them():
    text = page(findings(0.7, 0.5), "twin")
    assert "| 0.600 0.800 |" in text and "| two stages | 0.700 |" in text and "-0.050 +0.150" in text


def test_a_weak_result_and_a_blind_one_are_misses():
    assert not [row for row in rows(findings(0.7, 0.5)) if row.met is False]
    missed = [row.metric for row in rows(findings(0.64, 0.6)) if row.met is False]
    assert missed == ["two_way on photographs", "two_way when blindfolded"]
