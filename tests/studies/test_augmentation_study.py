import numpy as np

from twin.protocols.augmentation.comparison import Comparison
from twin.protocols.augmentation.outcome import Outcome
from twin.protocols.augmentation.plan import Plan
from twin.studies.augmentation.measuring import Findings
from twin.studies.augmentation.page import page, rows, verdict


def outcome(gan, twin, left_out):
    """Six people at 0.6, and what each arm adds to that with 30 % replaced."""
    accuracy = np.full((6, 4, 2, 3, 4), 0.6)
    accuracy[..., -1] += [gan, twin, left_out]
    accuracy[..., 1, -1] += np.array([-0.01, 0.01] * 3)[:, None, None]
    return Outcome(Plan((6, 10, 12, 15)), [Comparison(own, np.ones((2, 4)), None) for own in accuracy])


def test_the_verdict_follows_the_figures():
    clear, close = verdict(outcome(-0.1, 0.05, 0)), verdict(outcome(-0.05, -0.052, 0))
    assert "is the fitted twin**, by 0.150" in clear and "ahead of leaving the windows out by 0.050" in clear
    assert "is the GAN**, by 0.002" in close and "behind leaving the windows out by 0.050" in close
    assert "within chance" in close and "within chance" not in clear


def test_real_and_simulated_figures_stay_apart():
    found = Findings({"training": outcome(0.1, 0, 0), "kept": outcome(0, 0.2, 0)}, outcome(-0.3, 0, 0))
    real, simulated = page(found).split("(simulated)")
    assert "| 0.700 |" in real and "| 0.800 |" in real and "| 0.300 |" in simulated
    means = {(row.basis, round(row.mean, 2)) for row in rows(found) if "GAN" in row.metric}
    assert means == {("simulated", 0.3), ("ssvep-exoskeleton", 0.7)}
    assert all(row.figure.known_miss for row in rows(found) if row.agrees is False)
