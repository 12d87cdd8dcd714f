import gc
import weakref

import numpy as np
import pytest

from tests.support import real_data
from twin import Flicker, Image, Slides, Steady, Target, Targets, Video
from twin.report.light_log import LightLog
from twin.rig.flash_gate import FlashGate, FlashRisk
from twin.rig.journal import Event
from twin.stimuli.hazard import Optics, grade
from twin.stimuli.pixels import to_srgb

SCREEN = Optics(60, 36, rate=60)
WHITE, BLACK = np.ones((8, 8)), np.zeros((8, 8))


def grating(pairs, degrees=0.0, side=128, phase=0.0, depth=1.0, square=False):
    y, x = (np.indices((side, side)) + 0.5) / side
    wave = np.sin(
        2 * np.pi * pairs * (x * np.cos(np.radians(degrees)) + y * np.sin(np.radians(degrees))) + phase
    )
    return to_srgb(0.5 + depth / 2 * (np.sign(wave) if square else wave))


def alternating(one, other, hertz, **options):
    return Video([one, other] * round(3 * hertz), 2 * hertz, **options)


@pytest.mark.parametrize("hertz", [2, 3, 4, 10, 20])
@pytest.mark.parametrize("width_deg", [4, 5, 30])
def test_a_white_picture_is_graded_as_the_same_light_on_a_target(hertz, width_deg):
    ours = grade(Image(WHITE, 3, hertz=hertz, width_deg=width_deg), SCREEN)
    assert ours == grade(Targets([Target(Flicker(hertz, 3, waveform="square"), size_deg=width_deg)]), SCREEN)


@pytest.mark.parametrize(("side", "level"), [(12, "caution"), (18, "hazard")])
def test_only_the_part_that_flashes_counts(side, level):
    dark, spot = np.zeros((2, 100, 100))
    spot[7 : 7 + side, 60 : 60 + side] = 1
    hazard = grade(alternating(dark, spot, 10, width_deg=30), SCREEN)
    assert hazard.level == level
    assert hazard.area_sr == pytest.approx(np.radians(0.3 * side) ** 2, rel=0.15)


@pytest.mark.parametrize("check", [1, 2, 64])
def test_checks_that_swap_flash_although_their_mean_is_steady(check):
    board = (np.indices((128, 128)) // check).sum(axis=0) % 2 == 0
    hazard = grade(alternating(board, ~board, 5), SCREEN)
    assert hazard.hazardous and (hazard.hertz, hazard.depth) == (5, 1)


def test_a_swing_counts_by_its_light_not_its_pixel_values():
    assert grade(alternating(BLACK, WHITE * 0.3, 10), SCREEN).level == "below limits"
    assert grade(alternating(WHITE * 0.9, WHITE, 10), SCREEN).level == "hazard"


def test_red_against_an_equally_bright_grey_flashes_and_green_does_not():
    def against_grey(colour, luminance):
        return grade(
            alternating(WHITE[..., None] * colour, np.full((8, 8, 3), to_srgb(luminance)), 5), SCREEN
        )

    assert against_grey([1, 0, 0], 0.2126).level == "high hazard"
    assert against_grey([1, 0, 0], 0.2126).red
    assert against_grey([0, 1, 0], 0.7152).level == "below limits"
    assert against_grey([1, 0.7, 0.7], 0.565).level == "below limits"


def test_a_red_screen_makes_any_flash_red():
    assert grade(Image(WHITE, 3, hertz=5), Optics(60, 36, (1, 0, 0), rate=60)).level == "high hazard"


@pytest.mark.parametrize("square", [False, True])
@pytest.mark.parametrize("degrees", [0, 17, 45, 90, 120])
def test_still_stripes_are_counted_in_any_direction(degrees, square):
    for pairs in (10, 40):
        hazard = grade(Image(grating(pairs, degrees, square=square), 2), SCREEN)
        assert hazard.level == "hazard" and "stand still" in str(hazard)
        assert pairs - 1 <= hazard.stripe_pairs <= 1.45 * pairs + 1  # a diagonal is that much longer
    assert grade(Image(grating(4, degrees, square=square), 2), SCREEN).level == "below limits"


def test_faint_stripes_pass_and_small_ones_earn_a_caution():
    assert grade(Image(grating(20, depth=0.07), 2), SCREEN).level == "below limits"
    assert grade(Image(grating(20), 2, width_deg=3), SCREEN).level == "caution"


def test_rings_a_striped_corner_and_fine_lines_on_a_large_picture_are_found():
    radius = np.hypot(*(np.indices((192, 192)) - 96))
    corner = np.tile(np.linspace(0, 1, 192), (192, 1))
    corner[:64, :64] = grating(12, 30, side=64)
    for pixels in (np.sin(radius) > 0, corner, grating(150, 80, side=1000)):
        assert grade(Image(pixels, 2, width_deg=30), SCREEN).level == "hazard"


def test_seven_pairs_pass_only_while_they_keep_still():
    drifting = Video([grating(7, phase=step / 10) for step in range(60)], 30)
    assert not grade(Image(grating(7), 3), SCREEN).hazardous
    for stimulus in (drifting, Image(grating(7), 3, hertz=2, background=0.5)):
        assert grade(stimulus, SCREEN).reasons[-1].endswith("stripes that flash or move")


def test_noise_is_not_stripes():
    for side in (64, 192):
        assert not grade(Image(np.random.default_rng(0).random((side, side)), 2), SCREEN).hazardous


def test_few_photographs_count_as_stripes():
    photographs = np.load(real_data("stimuli/caltech101_48px.npz"))["images"][::5]
    assert np.mean([grade(Image(one, 2), SCREEN).hazardous for one in photographs]) < 0.03


def test_half_a_second_of_stripes_or_a_burst_late_in_a_video_is_found():
    frames = np.full((1500, 64, 64), 0.5)
    assert grade(Video(frames, 20), SCREEN).level == "below limits"
    burst, striped = frames.copy(), frames.copy()
    burst[1396:1404:2], striped[1403:1414] = 1, grating(12, side=64)
    assert grade(Video(burst, 20), SCREEN).hertz == 10
    assert grade(Video(striped, 20), SCREEN).hazardous


def test_rapid_slides_flash_and_slow_ones_do_not():
    assert grade(Slides([WHITE] * 20, 0.1, 0.2), SCREEN).hertz == 5
    assert grade(Slides([WHITE] * 20, 0.1, 0.5), SCREEN).level == "below limits"


def gated(stimuli, every_s):
    """How many are let through."""
    gate = FlashGate(SCREEN)
    for count, stimulus in enumerate(stimuli):
        try:
            gate.check(stimulus)
            gate.switch(stimulus, count * every_s)
        except FlashRisk:
            return count
    return len(stimuli)


def logged(stimuli, every_s):
    log = LightLog()
    log.optics = SCREEN
    for count, stimulus in enumerate(stimuli):
        details = {"fingerprint": stimulus.fingerprint()}
        log.event(Event("stimulus", count * every_s, count, 1, "", details, stimulus))
    return log


HALVES = np.arange(64).reshape(8, 8) < 32
FLASHING = {
    "halves that swap": ([Image(HALVES, 5), Image(~HALVES, 5)], 0.1),
    "brief, with dark between": ([Image(WHITE, 0.05)] * 2, 0.2),
    "among even light": ([Steady(0, 5), Image(WHITE, 5)], 0.1),
    "of two sizes": ([Image(WHITE, 5, width_deg=2), Image(WHITE, 5, width_deg=20)], 0.1),
    "in the background": ([Image(BLACK, 5, width_deg=1, background=level) for level in (0, 1)], 0.1),
}
CALM = {
    "a slow fade": ([Image(WHITE * abs(step - 30) / 30, 5) for step in range(60)], 1 / 30),
    "back to back": ([Image(WHITE, 0.1)] * 30, 0.1),
    "brief and seldom": ([Image(WHITE, 0.05)] * 10, 0.5),
    "small": ([Image(pixels, 5, width_deg=3) for pixels in (WHITE, BLACK)] * 10, 0.1),
}


@pytest.mark.parametrize("name", FLASHING)
def test_flashes_made_of_harmless_pictures_are_stopped_by_the_fourth_and_reported(name):
    pair, every_s = FLASHING[name]
    assert not any(grade(one, SCREEN).hazardous for one in pair)
    assert 3 <= gated(pair * 10, every_s) <= 7
    assert logged(pair * 10, every_s).hazard().hazardous


@pytest.mark.parametrize("name", CALM)
def test_a_calm_run_of_pictures_is_shown(name):
    stimuli, every_s = CALM[name]
    assert gated(stimuli, every_s) == len(stimuli)
    assert not logged(stimuli, every_s).hazard().hazardous


def test_the_log_grades_the_last_stimulus_and_lets_go_of_old_ones():
    stimuli = [Image(WHITE * step / 100, 1) for step in range(50)] + [Image(WHITE, 3, hertz=20)]
    old, log = weakref.ref(stimuli[10]), logged(stimuli, 1.0)
    del stimuli
    gc.collect()
    assert old() is None and log.hazard().level == "high hazard"
