"""What pictures on the virtual screen evoke."""

import numpy as np
import pytest

from tests.brain.vision.viewing import FS, QUIET, REFERENCE, Viewer, checks, stripes
from twin import Arithmetic, Fault, Image, Imagine, LookAt, Remember, Slides, Steady, Subject, Video
from twin.brain.head import head
from twin.brain.vision.changes import UNITS
from twin.brain.vision.sources import NAMES, dipoles, scalp_patterns
from twin.stimuli import Target, Targets
from twin.stimuli.pixels import LINEAR

BOARD = Image(checks(20), 1, background=0.5)
NOISE = np.random.default_rng(0).random((12, 16, 16, 3))


def onset(viewer, stimulus=BOARD, tap="read"):
    viewer.watch(Steady(0.5, 1))
    return viewer.watch(stimulus, tap)


def at_4_hz(pixels, subject=QUIET, background=0.5):
    eeg = Viewer(subject).watch(Image(pixels, 3, hertz=4, width_deg=6, background=background))[0, FS:]
    return np.abs(np.fft.rfft(eeg)[8]) / FS


def test_checks_evoke_c1_c2_and_c3_at_the_back_of_the_head():
    oz, fz = onset(Viewer(QUIET.with_channels(["Oz", "Fz"])))
    assert 0.09 < oz.argmin() / FS < 0.12 and 0.14 < oz.argmax() / FS < 0.18 and oz[round(0.075 * FS)] > 2
    assert 5 < oz.max() < 13 and 5 < -oz.min() < 13 and np.ptp(fz) < np.ptp(oz) / 3
    assert np.abs(oz[:5]).max() < 1e-6 and np.abs(oz[round(0.8 * FS) :]).max() < 0.05


def test_the_steady_response_is_tuned():
    best = at_4_hz(stripes(9))
    assert at_4_hz(stripes(9, contrast=0.1)) < at_4_hz(stripes(9, contrast=0.3)) < best
    assert max(at_4_hz(stripes(1.5)), at_4_hz(stripes(36))) < 0.6 * best
    assert at_4_hz(stripes(9, 0)) < 0.8 * best < at_4_hz(stripes(9, 0), QUIET.replace(preferred_deg=0))
    red, grey = np.tile([1.0, 0, 0], (4, 4, 1)), np.full((4, 4), 127, np.uint8)
    assert at_4_hz(red, background=0.2126) > 1 > 0.05 > at_4_hz(grey, background=0.2126)


@pytest.mark.parametrize("width_deg", [6, 36])
def test_an_even_grey_picture_gives_the_samples_of_a_target(width_deg):
    picture = Image(np.full((8, 8), 200, np.uint8), 2, width_deg=width_deg, background=0)
    target = Targets([Target(Steady(LINEAR[200], 2), size_deg=width_deg)])
    seen, before = (onset(Viewer(REFERENCE), stimulus) for stimulus in (picture, target))
    np.testing.assert_allclose(seen, before, atol=1e-4)


@pytest.mark.parametrize(
    "viewer",
    [
        lambda: Viewer(QUIET.replace(sight=0)),
        lambda: Viewer(QUIET.replace(eyes_closed=1)),
        lambda: Viewer(QUIET.replace(attention=0)),
        lambda: Viewer(faults=[Fault("look-away")]),
        lambda: Viewer().told(LookAt(Target(Steady(1, 1), x_deg=28))),
        lambda: Viewer(faults=[Fault("dropped-frames", at=1, seconds=2, share=1)]),
    ],
    ids=["blindfold", "closed eyes", "no attention", "look-away", "gaze", "dropped frames"],
)
def test_a_picture_that_is_not_seen_evokes_no_pattern_response(viewer):
    assert np.abs(onset(viewer(), tap="read_sources")[3:]).max() < 0.05


def test_arithmetic_weakens_the_response():
    busy = onset(Viewer().told(Arithmetic()))
    assert np.ptp(busy) / np.ptp(onset(Viewer())) == pytest.approx(1 - QUIET.distraction, rel=0.01)


def test_looking_back_at_a_picture_is_an_onset():
    units = onset(Viewer(faults=[Fault("look-away", at=0, seconds=1.4)]), tap="read_units")
    assert units.sum(axis=0).argmax() / FS == pytest.approx(0.4 + 0.056, abs=0.008)


def test_later_waves_add_under_rapid_presentation():
    first, second, grey = stripes(8, 0), stripes(20, 90), stripes(1, contrast=0)
    later = [row for row, name in enumerate(NAMES) if name.split()[1].isdigit()][3:]

    def response(*pictures):
        slides = Slides([*pictures, grey, grey, grey], 0.1, 0.2, background=0.5)
        return onset(Viewer(), slides, "read_sources")[later]

    both = response(first, second)
    assert len(later) == 24 and np.linalg.matrix_rank(both, 0.01) >= 7
    np.testing.assert_allclose(both, response(first, grey) + response(grey, second), atol=1e-4)
    assert np.abs(response(first, first) - response(first, grey)).max() < 0.1 * np.abs(both).max()


@pytest.mark.parametrize("tap", ["read", "read_sources", "read_units"])
def test_samples_do_not_depend_on_how_time_is_cut(tap):
    def session(piece):
        faults = [Fault("look-away", at=0.9, seconds=0.3), Fault("dropped-frames", at=0.3)]
        viewer = Viewer(REFERENCE, faults=faults).told(Remember("noise"))
        parts = [viewer.watch(Video(NOISE, 8), tap, piece), viewer.watch(Steady(0, 0.3), tap, piece)]
        viewer.told(LookAt(Target(Steady(1, 1), x_deg=2)))
        parts.append(viewer.watch(Image(checks(8), 1, hertz=4), tap, piece))
        return np.hstack([*parts, viewer.told(Imagine("noise")).watch(Steady(0, 1), tap, piece)])

    np.testing.assert_array_equal(session(7), session(10**9))


def test_a_picture_in_two_showings_is_the_picture_in_one():
    viewer, half = Viewer(REFERENCE), Image(checks(20), 0.5, background=0.5)
    halves = np.hstack([onset(viewer, half), viewer.watch(half)])
    np.testing.assert_allclose(halves, onset(Viewer(REFERENCE)), atol=1e-4)


def test_a_unit_bursts_and_then_holds_for_its_own_pattern():
    units = onset(Viewer(), Image(stripes(20, 45), 1, background=0.5), "read_units")
    best = units.max(axis=1).argmax()
    assert len(units) == 192 and UNITS[best][:2] == (2, 45)
    assert not units[:, :5].any() and 0.1 < units[best, -1] / units[best].max() < 0.3


def test_the_dipoles_and_their_activity_give_the_eeg():
    import mne

    person = QUIET.with_channels(["Oz", "PO7", "P8", "Pz", "Cz"])
    slides = Slides(NOISE[:5], 0.1, 0.2, background=0.5)
    found, activity = dipoles(person), onset(Viewer(person), slides, "read_sources")
    model = head()
    rows = [model.names.index(name) for name in person.channels]
    places = dict(zip(person.channels, model.centre_m + model.radius_m * model.directions[rows], strict=True))
    info = mne.create_info(list(places), FS, "eeg")
    info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head"))
    with mne.utils.use_log_level("error"):
        space = mne.setup_volume_source_space(pos={"rr": found.positions_m, "nn": found.moments_am * 1e7})
        sphere = mne.make_sphere_model(model.centre_m, model.radius_m)
        lead = mne.make_forward_solution(info, None, space, sphere, meg=False)["sol"]["data"]
    expected = 1e6 * np.einsum("csx,sx,sn->cn", lead.reshape(5, -1, 3), found.moments_am, activity)
    eeg = onset(Viewer(person), slides)
    assert np.std(eeg - expected) < 0.2 * np.std(eeg)  # a patch of cortex is not quite a point


def test_a_subject_without_a_head_model_sees_too():
    named = QUIET.with_channels(["Oz", "O1", "Fz"]).replace(orientation=np.zeros((3, 3)))
    np.testing.assert_allclose(scalp_patterns(named)[0], scalp_patterns(QUIET)[0])
    unnamed = named.replace(channels=["EEG 1", "EEG 2", "EEG 3"])
    heights = np.ptp(onset(Viewer(unnamed)), axis=1)
    assert heights[0] > 10 and heights[0] > 2 * heights[2]
    assert np.isfinite(dipoles(unnamed).moments_am).all()


def test_people_differ_in_their_tuning():
    people = [Subject.sample(seed) for seed in range(12)]
    assert np.ptp([person.preferred_deg for person in people]) > 90
    assert np.ptp(np.log2([person.preferred_cpd for person in people])) > 1
