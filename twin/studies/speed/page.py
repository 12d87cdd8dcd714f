"""The page reports/speed.md."""

from importlib.metadata import version

from twin.studies.markdown import machine, table
from twin.studies.speed.targets import MOST_MEMORY_GROWTH, ROUNDS, TARGETS, Target


def page(seconds: dict[str, float], megabytes: tuple[float, float]) -> str:
    short, long = megabytes
    parts = [
        "# Speed of the twin",
        f"Written by `twin study speed` on {machine()}, JAX {version('jax')} and NumPy {version('numpy')}. "
        f"EEG is at 250 Hz. Times are wall-clock medians of {ROUNDS} rounds, after one that compiles.",
        table(("What", "Seconds", "Ratio", "Must", "Aim"), [_row(target, seconds) for target in TARGETS]),
        f"Recording 8 channels to disk, Python and NumPy held at most {short:.1f} MB over 200 s and "
        f"{long:.1f} MB over 2,000 s: {'flat' if long <= MOST_MEMORY_GROWTH * short else '**not flat**'}.",
        "The baseline, `twin/studies/speed/baseline.py`, is a simpler brain in float64 on one core, and the "
        "normal numbers are float64 from NumPy on one core. The twin computes in float32, and spreads a "
        "batch over every core. [Waiting times](waiting.md) has the suite and the tests.",
    ]
    return "\n\n".join(parts) + "\n"


def _row(target: Target, seconds: dict[str, float]) -> tuple[str, ...]:
    def judged(bound: float | None) -> str:
        if bound is None:
            return ""
        side = "at least" if target.at_least else "at most"
        return f"{side} {bound:,g}: {'met' if target.reaches(bound, seconds) else '**missed**'}"

    ratio = target.ratio(seconds)
    times = " and ".join(f"{seconds[name]:.3g}" for name in target.workloads)
    return (
        target.title,
        times,
        f"{ratio:,.{0 if ratio > 50 else 1}f}",
        judged(target.must),
        judged(target.aim),
    )
