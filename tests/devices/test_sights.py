"""What the virtual screen hands to the senses of the pictures that it showed."""

import numpy as np
import pytest

from tests.devices.test_lights import led, screen
from twin import Fault, Image, InputError, Slides, Steady, Video
from twin.stimuli.pixels import LINEAR, LUMINANCE

PIXELS = np.random.default_rng(0).integers(0, 256, (60, 4, 4, 3), np.uint8)


def runs(light, start, end):
    return [(one.index, round(one.onset, 6), round(one.end, 6)) for one in light.emission.sights(start, end)]


def test_runs_of_equal_frames_are_cut_to_the_span_and_by_the_next_stimulus():
    clock, light = screen()
    light.show(Slides(PIXELS, 0.1, 0.2))
    clock.sleep_until(0.25)
    light.show(Steady(1, 1))
    assert runs(light, 0.04, 2) == [(0, 0.04, 0.1), (-1, 0.1, 0.2), (1, 0.2, 0.25)]
    assert runs(light, 0.1, 0.2) == [(-1, 0.1, 0.2)]


def test_gamma_and_bits_act_on_each_pixel():
    _, light = screen(gamma=2, corrected_gamma=1, bits=3)
    light.show(Image(PIXELS[0], 1, background=0.5))
    (sight,) = light.emission.sights(0, 1)
    assert sight.picture == pytest.approx((np.round(LINEAR[PIXELS[0]] * 7) / 7) ** 2)
    assert sight.background == pytest.approx((4 / 7) ** 2)


@pytest.mark.parametrize(
    "fault",
    [
        Fault("dropped-frames", at=0, seconds=1, share=0.3),
        Fault("wrong-refresh-rate", at=0, seconds=1, hz=50),
    ],
)
def test_faults_reach_the_pictures_as_they_reach_the_mean_light(fault):
    _, light = screen(fault)
    light.show(Video(PIXELS, 60))
    sights = light.emission.sights(0, 2)
    assert [one.end for one in sights] != pytest.approx(np.arange(1, 61) / 60)
    for sight in sights:
        seen = light.emission.exposure(np.array([sight.onset, sight.end]), lambda _: np.array([0.0, 1.0]))
        assert seen / (sight.end - sight.onset) == pytest.approx((sight.picture @ LUMINANCE).mean(), rel=1e-4)


def test_an_led_and_too_small_a_screen_refuse():
    with pytest.raises(InputError, match=r"cannot show a picture of 4 by 4 pixels.*Use a screen"):
        led()[1].check(Image(PIXELS[0], 1))
    with pytest.raises(InputError, match=r"The picture, at 40° by 40°, reaches past.*Lower its width_deg"):
        screen()[1].check(Image(PIXELS[0], 1, width_deg=40))
