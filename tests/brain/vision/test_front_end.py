"""The mathematics of the retina, the filters and the later stage."""

import numpy as np
import pytest

from tests.brain.vision.viewing import REFERENCE, checks, grating, percept, view
from twin import Subject
from twin.brain.gaze import field_weights
from twin.brain.vision.batches import Recent, in_batches
from twin.brain.vision.changes import MOVEMENTS, UNITS, changes
from twin.brain.vision.eye import Eye
from twin.brain.vision.front_end import BLANK, CENTRAL, ORIENTATIONS_DEG, energy, tuning_of
from twin.brain.vision.retina import SCALES_CPD
from twin.stimuli import Region


def energies(light, **where):
    """(orientations, scales)."""
    return (energy(percept(light, **where).maps.phasors) * CENTRAL).sum(axis=(2, 3))


def change(before, after):
    maps = tuple(BLANK if light is None else percept(light).maps for light in (before, after))
    return in_batches(changes, tuning_of(REFERENCE), [maps])[0]


@pytest.mark.parametrize("degrees", ORIENTATIONS_DEG)
@pytest.mark.parametrize("cpd", [0.5, 1, 4])
def test_a_grating_excites_its_own_orientation_and_scale(degrees, cpd):
    found = energies(grating(16 * cpd, degrees, side=384), width_deg=16)
    orientation, scale = np.unravel_index(found.argmax(), found.shape)
    assert (ORIENTATIONS_DEG[orientation], SCALES_CPD[scale]) == (degrees, cpd)
    assert found[orientation - 2, scale] < 0.05 * found.max()


def test_a_faint_grating_gives_its_contrast_in_any_phase():
    expected = (0.5 * 0.02 / (0.5 + 0.1) / REFERENCE.semisaturation) ** 2
    for phase in (0, 0.25, 0.4):
        found = energies(grating(16, contrast=0.02, phase=phase, side=384))
        assert found.max() == pytest.approx(expected, rel=0.05)


def test_energy_saturates_with_contrast_and_a_crossed_grating_masks_it():
    low, middle, high = (energies(grating(16, contrast=contrast)).max() for contrast in (0.1, 0.5, 1))
    assert middle > 4 * low and middle < high < 1.3 * middle
    plaid = (grating(16) + grating(16, 0)) / 2
    assert energies(plaid).max() < 0.7 * middle


def test_a_picture_twice_as_wide_moves_one_scale_down():
    near, far = energies(grating(16), width_deg=16), energies(grating(16), width_deg=8)
    np.testing.assert_allclose(near[:, :-1], far[:, 1:], atol=0.01)
    assert near.max() > 0.5


def test_the_pattern_counts_less_as_the_gaze_leaves_it():
    totals = [energies(checks(8), width_deg=4, gaze_deg=(x, 0)).sum() for x in (0, 3, 8, 30)]
    assert totals == sorted(totals, reverse=True) and totals[-1] < 1e-3 * totals[0]


def test_a_pattern_above_and_left_of_the_gaze_excites_those_units_and_the_right_hemisphere():
    maps = BLANK, percept(checks(4), width_deg=3, gaze_deg=(2, -2)).maps
    found = in_batches(changes, tuning_of(REFERENCE), [maps])[0]
    assert UNITS[found.transient.argmax()].quadrant == "upper left"
    assert found.pattern[3] > 0.8 * found.pattern.sum()


def test_light_is_weighed_as_a_target_in_the_same_place_would_be():
    light, gaze = np.zeros((8, 8)), (1.0, 0.5)
    light[:2, 4:] = 1
    whole, patch = (field_weights([r], gaze, 1.2)[1] for r in (Region(0, 0, 8, 8), Region(2, 3, 4, 2)))
    assert percept(light, gaze_deg=gaze).excess_light == pytest.approx(patch - whole * light.mean(), abs=1e-5)


def test_colour_is_opponent_and_grey_has_none():
    colours = {"red": (1, 0, 0), "green": (0, 1, 0), "blue": (0, 0, 1), "yellow": (1, 1, 0)}
    found = {name: percept(np.tile(rgb, (4, 4, 1))).maps.colour[:, -1, 4, 4] for name, rgb in colours.items()}
    assert found["red"][0] > 0.5 and found["green"][0] < -0.5
    assert found["blue"][1] > 0.5 and found["yellow"][1] < -0.5
    assert not percept(checks(8)).maps.colour.any()


@pytest.mark.parametrize(
    ("degrees", "step", "axis", "sign"),
    [(90, 0.15, "right", -1), (90, -0.15, "right", 1), (0, 0.15, "up", 1), (0, -0.15, "up", -1)],
)
def test_motion_has_its_direction(degrees, step, axis, sign):
    found = change(grating(16, degrees), grating(16, degrees, phase=step)).movements
    movements = dict(zip(MOVEMENTS, found, strict=True))
    assert sign * movements[axis] > 0.5
    assert abs(movements["up" if axis == "right" else "right"]) < 0.05


def test_rings_that_grow_expand():
    radius = np.hypot(*np.mgrid[-48:48, -48:48] + 0.5)
    small, large = (0.5 + 0.5 * np.cos(2 * np.pi * (radius / 12 - phase)) for phase in (0, 0.15))
    expansion = MOVEMENTS.index("expansion")
    assert change(small, large).movements[expansion] > 0.3 > -0.3 > change(large, small).movements[expansion]


def test_a_reversal_is_as_strong_as_an_onset_and_an_offset_is_weaker():
    board = checks(16)
    onset, reversal, offset = change(None, board), change(board, 1 - board), change(board, None)
    assert reversal.pattern.sum() == pytest.approx(onset.pattern.sum(), rel=0.1)
    assert offset.pattern.sum() == pytest.approx(onset.pattern.sum() / 4, rel=0.01)
    assert not onset.movements.any() and not change(board, board).pattern.any()


def test_a_percept_does_not_depend_on_its_batch():
    views = [view(light) for light in np.random.default_rng(0).random((11, 16, 16))]
    for one, among in zip(views, Eye(REFERENCE).see(views), strict=True):
        np.testing.assert_array_equal(Eye(REFERENCE).see([one])[0].meaning.code, among.meaning.code)


def test_equal_inputs_are_worked_on_once_and_the_oldest_are_let_go():
    worked = []
    recent = Recent(lambda new: worked.extend(new) or list(new.values()))
    assert recent.of("aba", [1, 2, 1]) == [1, 2, 1] and recent.of("bc", [2, 3]) == [2, 3]
    assert worked == ["a", "b", "c"]
    assert recent.of(range(5000), range(5000)) == list(range(5000))
    assert recent.of("a", [9]) == [9]


def test_the_later_code_is_shared_in_part():
    views = [view(np.kron(light, np.ones((4, 4)))) for light in np.random.default_rng(0).random((16, 8, 8))]
    people = REFERENCE, Subject.sample(1), Subject.sample(1).replace(individuality=1)
    codes = [np.array([seen.meaning.code for seen in Eye(person).see(views)]) for person in people]
    alike, unlike = np.corrcoef([(code - code.mean(axis=0)).ravel() for code in codes])[0, 1:]
    assert 0.4 < alike < 0.85 and abs(unlike) < 0.15
