"""The slow state: rhythms, their drift, memory and imagery."""

import numpy as np
import pytest
from scipy import signal

from tests.brain.vision.viewing import FS, REFERENCE, Viewer, checks, stripes
from twin import Focus, Image, Imagine, InputError, Remember, Steady, Video
from twin.brain.grid import Grid
from twin.brain.vision.anatomy import RHYTHMS
from twin.brain.vision.mind import STATE
from twin.brain.vision.rhythms import Rhythms

LEVEL, BOARD, BLACK = Image(stripes(8, 0), 6), Image(checks(30), 6), Steady(0, 6)
FLAT = REFERENCE.replace(rhythm_depth=0)


def state(*steps, subject=REFERENCE):
    """The log of each rhythm's power at the end, against a twin with the same noise and no modulation."""
    found = []
    for person in (subject, subject.replace(rhythm_depth=0)):
        viewer = Viewer(person)
        for step in steps:
            if step == "again":
                viewer.room.participant.call_next()
            elif hasattr(step, "seconds"):
                sources = viewer.watch(step, "read_sources")
            else:
                viewer.told(step)
        found.append(np.mean(sources[-len(RHYTHMS) :, -FS // 2 :] ** 2, axis=1))
    return np.log(found[0] / found[1])


def share(found, seen):
    return found @ seen / (seen @ seen)


def test_each_rhythm_has_its_frequency_and_size():
    rhythms, seeing = Rhythms(FLAT.replace(rhythm_drift=0), Grid(FS), (0, 0)), np.ones((STATE, 256))
    sources = np.hstack([rhythms.sources(block, seeing) for block in range(300)])
    hertz, power = signal.welch(sources, FS, nperseg=500)
    np.testing.assert_allclose(power @ hertz / power.sum(axis=1), [one.hertz for one in RHYTHMS], atol=0.2)
    np.testing.assert_allclose(sources.std(axis=1), [FLAT.rhythm_uv * one.strength for one in RHYTHMS], 0.1)


def test_power_drifts_between_seatings():
    def log_power(drift, row):
        rhythms = Rhythms(FLAT.replace(rhythm_drift=drift), Grid(FS), (0, row))
        return np.log(rhythms.sources(0, np.ones((STATE, 256))).var(axis=1))

    drifts = np.array([log_power(0.3, row) - log_power(0, row) for row in range(30)])
    assert drifts.std(axis=0).mean() == pytest.approx(0.3, rel=0.15)


def test_form_and_motion_set_the_rhythms_within_seconds():
    level, frames = state(LEVEL), [stripes(8, 0, phase=step / 6) for step in range(6)] * 12
    assert np.std(level - state(BOARD)) > 0.3
    assert np.std(state(Video(frames, 12)) - state(Video(frames[::-1], 12))) > 0.3
    assert 0.4 < share(state(Image(LEVEL.pictures[0], 1.2)), level) < 0.75
    np.testing.assert_allclose(state(BOARD, LEVEL), level, atol=0.03)


def test_seeing_blocks_alpha_and_afterwards_all_is_as_it_would_have_been():
    person = REFERENCE.replace(rhythm_uv=0)
    seeing, resting = Viewer(person), Viewer(person)
    seen, rest = seeing.watch(LEVEL), resting.watch(BLACK)
    alpha = [signal.welch(eeg[0, 2 * FS :], FS, nperseg=FS)[1][9:12].sum() for eeg in (seen, rest)]
    assert 0.2 < alpha[0] / alpha[1] < 0.45
    after, anyway = (viewer.watch(Steady(0, 16))[:, -FS:] for viewer in (seeing, resting))
    np.testing.assert_allclose(after, anyway, atol=1e-4)


def test_imagery_is_a_weaker_form_that_a_like_picture_strengthens():
    seen = state(LEVEL)
    lesson = Remember("Stripes"), LEVEL, Remember("checks"), BOARD, Focus(), BLACK
    alone = state(*lesson, Imagine(" stripes"), BLACK)
    np.testing.assert_allclose(alone, REFERENCE.imagery * seen, atol=0.05)
    helped = state(*lesson, Imagine("stripes"), LEVEL)
    screen_alone = (1 - REFERENCE.imagery) * (1 - REFERENCE.distraction)
    assert share(helped, seen) - screen_alone > 1.3 * share(alone, seen)
    against = state(*lesson, Imagine("stripes"), BOARD)
    assert np.linalg.norm(against - seen) < np.linalg.norm(against - state(BOARD))


def test_a_name_outlasts_a_reseating():
    brief = Image(LEVEL.pictures[0], 0.9)  # less than one of the brain's blocks
    found = state(Remember("stripes"), brief, "again", Imagine("stripes"), BLACK)
    assert share(found, state(LEVEL)) == pytest.approx(REFERENCE.imagery, abs=0.05)


@pytest.mark.parametrize("who", ["an unknown name", "blindfolded", "another person"])
def test_nothing_is_imagined_that_was_not_seen(who):
    viewer = Viewer({"blindfolded": "blindfolded", "another person": "group"}.get(who, REFERENCE))
    viewer.told(Remember("stripes")).watch(LEVEL)
    if who == "another person":
        viewer.room.participant.call_next()
    viewer.told(Imagine("a cat" if who == "an unknown name" else "stripes"))
    assert not viewer.watch(Steady(0, 14), "read_sources")[3:, -FS:].any()


def test_remember_needs_a_name():
    with pytest.raises(InputError, match="takes a name"):
        Remember(" ")


def test_a_scene_adds_blinks_to_the_same_brain():
    person = REFERENCE.with_channels(["Fp1", "Oz"])
    plain, blinking = (Viewer(person, scene=scene).watch(LEVEL) for scene in ({}, {"blinks_per_minute": 40}))
    fp1, oz = blinking - plain
    assert fp1.max() > 50 > 10 * oz.max()
