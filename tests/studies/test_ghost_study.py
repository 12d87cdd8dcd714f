from twin.studies.ghost import Imaged, page, rows


def digits(bayesian_patterns, half_ssim, choice_s):
    patterns = {"standard": 256, "carving": 100, "half": 50, "bayesian": bayesian_patterns}
    ssim = {"standard": 0.3, "carving": 0.5, "half": half_ssim}
    return [Imaged(patterns, ssim | {"bayesian": best}, [0.01, choice_s]) for best in (0.8, 1.0)]


def test_the_page_compares_each_method_with_carving():
    text = page(digits(70, 0.6, 0.03), "twin")
    assert "| 70 (70 to 70) | 0.90 (0.80 to 1.00) | +0.40 ± 0.10 | 2 |" in text
    assert "at most 30 ms" in text


def test_more_patterns_a_poor_half_and_a_slow_choice_are_misses():
    assert not [row for row in rows(digits(70, 0.6, 0.03)) if row.met is False]
    assert [row.met for row in rows(digits(110, 0.4, 0.6))] == [True] * 3 + [False] * 3
