"""Patterns on the real screen driver under Xvfb, judged by the pixels that the X server holds."""

import time
from contextlib import closing

import numpy as np
import pytest

from tests.hardware.far_light import wait_for
from tests.hardware.far_screen import GAMMA, FarScreen
from twin import Pattern, Steady
from twin.rig.real_patterns import PatternSettings
from twin.stimuli.mirrors import mirror_picture

pytestmark = pytest.mark.usefixtures("real_time")

WIDTH_DEG = 2 * np.degrees(np.arctan(256 / (50 * 720 / 60)))  # a pixel for each mirror
CARD = np.s_[14:526, 104:616, 0]


@pytest.fixture(scope="module")
def seen():
    with FarScreen(720, 540) as far, closing(far.open(refresh_hz=24)) as screen:

        def pixels(stimulus, scene=None, **settings):
            showing = PatternSettings(**settings).around(screen, scene or {}).show(stimulus)
            wait_for(lambda: showing.onset, screen)
            time.sleep(0.3)
            return far.pixels()

        yield pixels


def test_every_mirror_reaches_its_pixel(seen):
    tiles = np.random.default_rng(0).random((16, 16))
    pixels = seen(Pattern(tiles, 0.02, 20, width_deg=WIDTH_DEG, seed=5))
    assert (pixels[CARD] == 255 * mirror_picture(tiles, 5)).all()
    assert pixels[..., 0].sum() == pixels[CARD].sum()


def test_the_overlap_fills_the_screen(seen):
    pixels = seen(Pattern(np.eye(4), 0.02, 20), {"object": "L"}, shown="as-overlap")
    assert np.unique(pixels).tolist() == [round(255 * 0.5 ** (1 / GAMMA))]


def test_uniform_light_goes_through_a_slit_beside_the_card(seen):
    pixels = seen(Steady(1, 20), shown="on-card", width_deg=WIDTH_DEG)
    assert not pixels[CARD].any()
    assert pixels[..., 0].sum() / 255 == pytest.approx(512 * 32, rel=0.04)
