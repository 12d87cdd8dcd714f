"""Pictures on the screen driver under Xvfb, judged by the pixels that the X server holds."""

import io
import math
import time
from contextlib import closing

import numpy as np
import pytest
from twin_hardware.screen import supply
from twin_hardware.screen.player import Picture, Player, Reel
from twin_hardware.screen.wire import read_orders, write_order

from tests.hardware.far_light import finish, wait_for
from tests.hardware.far_screen import FarScreen
from tests.hardware.test_screen import picture
from twin import Image, Slides, Steady, Video
from twin.errors import InputError
from twin.rig.instructions import Focus
from twin.stimuli.pixels import LINEAR

pytestmark = pytest.mark.usefixtures("real_time")


class Tiles(Image):
    sharp = True


def degrees(pixels):
    return 2 * math.degrees(math.atan(pixels / 2 / (50 * 320 / 60)))


WIDE = degrees(160)  # reaches the pixel that `far.code` reads


def greys(codes, side=4):
    return np.broadcast_to(np.uint8(codes)[:, None, None, None], (len(codes), side, side, 3))


@pytest.fixture(scope="module")
def shared():
    settings = {"gamma": "srgb", "refresh_hz": 30, "patch": "top-right"}
    with FarScreen() as far, closing(far.open(**settings)) as screen:
        yield far, screen


def test_every_pixel_arrives_in_its_place_and_colour(shared):
    far, screen = shared
    pixels = np.random.default_rng(0).integers(0, 256, (30, 41, 3), np.uint8)
    seen = picture(far, screen, Tiles(pixels, 60, width_deg=degrees(164), background=LINEAR[99]))
    assert np.array_equal(seen[40:160, 78:242], pixels.repeat(4, 0).repeat(4, 1))
    assert abs(LINEAR[seen[0, -1, 0]] - (LINEAR[pixels] @ [0.2126, 0.7152, 0.0722]).mean()) < 0.005
    seen[40:160, 78:242] = seen[:8, -8:] = 99
    assert (seen == 99).all()


def test_scaling_blends_light_and_makes_no_false_stripes(shared):
    far, screen = shared
    ramp = LINEAR[picture(far, screen, Image([[0.0, 1.0]], 60, width_deg=WIDE))[100, 80:240, 0]]
    assert ramp[40:120] == pytest.approx(np.linspace(0, 1, 80), abs=0.03)
    lines = np.tile([0.0, 1.0], (700, 350))
    fused = picture(far, screen, Image(lines, 60, width_deg=WIDE))[25:175, 85:235]
    assert np.abs(LINEAR[fused] - 0.5).max() < 0.03


def test_a_video_plays_in_order_and_on_time_past_the_lookahead(shared):
    far, screen = shared
    screen.dark()
    wait_for(lambda: not far.pixels().any())
    codes = np.arange(100, 145)
    video = Video(greys(codes, side=400), 15, width_deg=WIDE)  # several orders' worth
    with far.filmed() as film:
        showing = finish(screen, screen.show(video))
        wait_for(lambda: film[-1][1] == 0)
    times, seen = np.array(film[1:-1]).T
    assert set(seen) <= set(codes) and (np.diff(seen) > 0).all()
    assert seen.size > codes.size / 2 and seen[-1] > 138
    assert abs(np.median(times - showing.onset - (seen - 100) / 15)) < 1 / 15


def test_slides_leave_the_background_between(shared):
    far, screen = shared
    picture(far, screen, Steady(LINEAR[50], 60))
    slides = Slides(greys([200, 120]), 0.3, 0.6, order=[0, 1, 0], width_deg=WIDE, background=LINEAR[50])
    with far.filmed() as film:
        finish(screen, screen.show(slides))
    assert [code for _, code in film][:7] == [50, 200, 50, 120, 50, 200, 50]


def test_pictures_replace_each_other_with_no_dark_between(shared):
    far, screen = shared
    picture(far, screen, Steady(LINEAR[99], 60))
    with far.filmed() as film:
        for pixels in greys(range(100, 140), side=192):
            screen.show(Image(pixels, 60, width_deg=WIDE))
            time.sleep(1 / 30)
        wait_for(lambda: film[-1][1] == 139, screen)
    seen = [code for _, code in film]
    assert seen == sorted(seen) and len(seen) > 10


def test_a_picture_that_does_not_fit_is_refused(shared):
    with pytest.raises(InputError, match=r"The picture, at 50° by 50°, reaches past .* Lower its width_deg"):
        shared[1].check(Image(np.eye(4), 1, width_deg=50))


def test_gamma_and_one_colour_apply_and_words_and_marks_lie_on_top():
    with FarScreen() as far, closing(far.open(gamma=1, colour="green")) as screen:
        screen.instruct(Focus())
        seen = picture(far, screen, Image([[[1.0, 0, 0]]], 60, width_deg=degrees(100)))
    assert seen[60, 160].tolist() == [0, pytest.approx(0.2126 * 255, abs=1), 0]
    assert seen[98:102, 158:162, 0].any() and seen[155:, :, 0].any()


@pytest.mark.parametrize("most", [1, 2, 50])
def test_each_frame_gets_its_picture_however_the_orders_are_cut(monkeypatch, most):
    monkeypatch.setattr(supply, "_ORDER_BYTES", 48 * most)
    order = np.random.default_rng(most).integers(-1, 5, 80)
    slides = Slides(greys(range(5)), 0.1, 0.15, order=order)
    source, player, seen = supply.PictureSupply(1, slides, 60, LINEAR), Player(), []
    player.play(reel := Reel(1, slides.frame_count(60), [(0, 0, 4, 4)], first_slot=0))
    for slot in range(reel.total):
        while message := source.ahead_of(slot - slot % 7):
            write_order(pipe := io.BytesIO(), message)
            (heard,) = read_orders(io.BytesIO(pipe.getvalue()))
            assert len(heard["fresh"]) <= most
            fresh = {
                index: Picture(4, 4, one) for index, one in zip(heard["fresh"], heard["pixels"], strict=True)
            }
            player.load_pictures(1, heard["first"], heard["shown"], fresh)
        player.frame_for(slot)
        seen.append(reel.pictures[slot].pixels[0] if slot in reel.pictures else -1)
        assert len(reel.pictures) <= 120
    assert seen == slides.shown(60).tolist()
