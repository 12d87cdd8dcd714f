"""Which of a fitted subject's numbers the recording determined, and which it could not."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from twin.brain.fitting.person import Fit
from twin.brain.subject import specs

_NARROWED = 0.6  # a number counts as determined if its standard error is below this share of its prior's
_NO_RESPONSE = "No response was found."
_NEVER = {
    ("sight", "attention"): "They only scale the response, which mixing_uv holds. Both are 1.",
    (
        "dark_level",
        "adaptation_s",
    ): "They need flicker at several light levels. They are the reference subject's.",
    ("contrast_scale",): "It is fitted to shape the harmonics, but only several contrasts would show it.",
    ("focus_deg",): "It needs targets at several distances from the gaze. It is the reference subject's.",
    ("orientation",): "There is no head model, so the twin has the recording's channels only.",
    ("distraction",): "It needs trials with a second task. It is the reference subject's.",
    ("fatigue", "fatigue_per_hour", "eyes_closed"): "The twin stays as the person was on average. All are 0.",
    ("blinks_per_minute", "blink_uv", "muscle_per_minute", "muscle_uv"): (
        "Blinks and muscle are not told apart from the background, which holds their power. All are 0."
    ),
    tuple(name for name, spec in specs() if spec.section == "vision"): (
        "They need pictures, not flicker. They are the reference subject's."
    ),
}
_WEAKLY_SEEN = {
    "resonance_hz": "Too few frequencies show it. Record more, on both sides of it.",
    "damping": "Too few frequencies show it. Record more, closer together.",
    "retina_hz": "The sources' band-passes can stand in for it.",
    "line_of_sight": "It needs more trials, or events locked to the light's phase.",
    "coherence_s": "It needs longer trials, and a response that fades.",
}


class Finding(NamedTuple):
    """`names` are fields of the subject. Numbers that were not determined stay near their usual values."""

    names: tuple[str, ...]
    determined: bool
    value: str
    remark: str


def findings(fit: Fit) -> list[Finding]:
    """They cover every field of the subject, those that were determined first."""
    found = [*_of_the_background(fit), *_of_the_response(fit)]
    found += [Finding(names, False, "", why) for names, why in _NEVER.items()]
    named = {name for finding in found for name in finding.names}
    found += [
        Finding((name,), False, "", "It is the reference subject's.")
        for name, _ in specs()
        if name not in named
    ]
    return sorted(found, key=lambda finding: not finding.determined)


def _of_the_background(fit: Fit) -> Iterator[Finding]:
    subject, (low, high), has_alpha = fit.subject, fit.background.band_hz, fit.background.has_alpha
    yield Finding(
        ("background_uv", "aperiodic", "exponent", "knee_hz", "floor", "alpha"),
        True,
        f"{subject.aperiodic.size} generators",
        f"Their sum is determined from {low:.3g} to {high:.3g} Hz; no single generator is.",
    )
    yield Finding(
        ("alpha_hz", "alpha_width_hz"),
        has_alpha,
        f"{subject.alpha_hz:.1f} Hz, {subject.alpha_width_hz:.1f} Hz wide",
        "" if has_alpha else "The spectrum has no clear alpha peak.",
    )


def _of_the_response(fit: Fit) -> Iterator[Finding]:
    response, subject = fit.response, fit.subject
    if not response.sources:
        yield Finding(("weights", "mixing_uv"), False, "0", f"{_NO_RESPONSE} The twin ignores light.")
        yield Finding(("delay_s", *_WEAKLY_SEEN), False, "", _NO_RESPONSE)
        return
    shown = fit.trials.frequencies
    where = ", ".join(f"{f:g}" for f in shown) if len(shown) <= 6 else f"{shown[0]:g} to {shown[-1]:g}"
    yield Finding(
        ("weights", "mixing_uv"),
        True,
        f"{response.sources} of {len(subject.weights)} sources",
        f"The response that they give is determined for {fit.trials.waveform} flicker at {where} Hz. "
        "For other light it is an extrapolation.",
    )
    yield _of_the_delay(fit)
    for name, remedy in _WEAKLY_SEEN.items():
        values, errors = (
            np.atleast_1d(x)[: response.sources] for x in (getattr(subject, name), response.spread[name])
        )
        for determined in np.unique(errors < _NARROWED).tolist():
            sources = np.flatnonzero((errors < _NARROWED) == determined)
            text = ", ".join(
                f"{values[k]:.3g}" + (f" (source {k + 1})" if values.size > 1 else "") for k in sources
            )
            yield Finding((name,), determined, text, "" if determined else remedy)


def _of_the_delay(fit: Fit) -> Finding:
    value = ", ".join(f"{delay:.3f}" for delay in fit.subject.delay_s[: fit.response.sources])
    if not fit.response.locked:
        return Finding(("delay_s",), False, value, "The response's phase does not follow from the events.")
    if len(fit.trials.frequencies) < 3:
        return Finding(("delay_s",), False, value, "Whole cycles are ambiguous with under three frequencies.")
    return Finding(("delay_s",), True, value, "It includes any lag between the events and the light.")
