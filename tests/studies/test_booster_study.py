from collections import defaultdict

from twin.studies.booster import Findings, page, rows


def findings(cma_gain, blind_gain):
    def runs(gain, minutes):
        return [defaultdict(float, gain=gain + 0.1 * step, search_minutes=minutes) for step in range(-2, 3)]

    return Findings(runs(0.6, 40), runs(cma_gain, 12), {"gain": blind_gain, "gain_error": 0.07})


def test_the_page_gives_means_and_the_share_of_time():
    text = page(findings(0.8, 0.02), "twin")
    assert "| **Mean** | 0.60 | 0.00 | 0.80 |" in text
    assert "takes 0.30 of the time" in text and "`genetic` is 0.20 ± 0.00" in text


def test_a_weaker_fast_search_and_a_blind_gain_are_misses():
    assert not [row.metric for row in rows(findings(0.8, 0.02)) if row.met is False]
    missed = [row.metric for row in rows(findings(0.5, 0.3)) if row.met is False]
    assert missed == ["gain by cma", "gain when blindfolded"]
