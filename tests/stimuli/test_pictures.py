import numpy as np
import pytest

from twin import Image, InputError, Slides, Video
from twin.inputs import limits

PIXELS = np.random.default_rng(0).integers(0, 256, (3, 6, 8, 3), np.uint8)
EACH = [Image(PIXELS[0], 2, hertz=4), Video(PIXELS, 2.5), Slides(PIXELS, 0.1, 0.25, order=[2, -1, 0, 2])]


@pytest.mark.parametrize("stimulus", EACH, ids=str)
def test_pieces_join_up_to_the_whole(stimulus):
    rate, cut = 59.94, 17
    assert stimulus.shown(rate).size == stimulus.frame_count(rate)
    joined = np.hstack([stimulus.frames(rate, 0, cut), stimulus.frames(rate, cut)])
    assert np.array_equal(joined, stimulus.frames(rate))


def test_each_kind_keeps_its_own_time():
    assert Image(PIXELS[0], 0.5, hertz=5).shown(20).tolist() == [0, 0, -1, -1] * 2 + [0, 0]
    assert Video(PIXELS, 24).shown(60).tolist() == [0, 0, 0, 1, 1, 2, 2, 2]
    slides = Slides(PIXELS, 0.1, 0.2, order=[2, -1, 0])
    assert slides.shown(20).tolist() == [2, 2, -1, -1, -1, -1, -1, -1, 0, 0, -1, -1]
    assert slides.onsets_s == pytest.approx([0, 0.2, 0.4])


def test_the_last_of_many_slides_is_as_exact_as_the_first():
    shown = Slides(PIXELS, 0.1, 0.2, order=np.arange(66_000) % 3).shown(60).reshape(-1, 12)
    assert (np.arange(66_000) % 3 == shown[:, :6].T).all() and (shown[:, 6:] == -1).all()


def test_light_is_linear_luminance_and_the_height_follows_the_width():
    grey = Image(np.full((2, 4), 0.5), 1, hertz=1, width_deg=8, background=0.1)
    assert grey.frames(2) == pytest.approx(np.array([[0.1, 0.1], [0.216, 0.1]]), abs=0.001)
    assert Image([[[0, 255, 0]]], 1).frames(1)[1] == pytest.approx(0.7152)
    assert grey.regions == ((0, 0, 8, 4),)


def test_the_fingerprint_follows_the_light_not_the_way_it_was_given():
    one = PIXELS[0]
    same = [Image(one, 1), Image(one / 255, 1), Image(one.tolist(), 1.0), Image(np.asfortranarray(one), 1)]
    assert len({image.fingerprint() for image in same}) == 1
    other = [Image(one ^ 1, 1), Image(one.reshape(8, 6, 3), 1), Image(one, 1, width_deg=9), Video([one], 1)]
    assert len({image.fingerprint() for image in [same[0], *other]}) == 5


def test_pixels_are_copied_unless_they_cannot_change():
    pixels = PIXELS.copy()
    view = pixels[:]
    view.flags.writeable = False
    videos = Video(pixels, 1), Video(view, 1)
    pixels[:] = 0
    assert all(np.array_equal(video.pictures, PIXELS) for video in videos)
    assert np.shares_memory(Slides(videos[0].pictures[1:], 1, 1).pictures, videos[0].pictures)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Image("cat.png", 1), "read_colour"),
        (lambda: Image(np.zeros((3, 8, 8)), 1), "colours last"),
        (lambda: Image(PIXELS[0] * 1.0, 1), "floats within 0..1"),
        (lambda: Image([[np.nan]], 1), "no NaN"),
        (lambda: Image(np.eye(4, dtype=int), 1), "both black"),
        (lambda: Image(np.zeros((1, limits.STIMULUS_SIDE + 1)), 1), "past the limit"),
        (lambda: Video(np.broadcast_to(0.5, (10**6, 99, 99)), 60), "past the limit"),
        (lambda: Video([np.eye(2), np.eye(3)], 1), "of one size"),
        (lambda: Slides(PIXELS, 0.3, 0.2), "longer than period_s"),
        (lambda: Slides(PIXELS, 0.1, 0.2, order=[0, 3]), "value 1 is 3"),
        (lambda: Image(PIXELS[0], 1, hertz=31).check_rate(60, "It"), "below 30 Hz"),
        (lambda: Video(PIXELS, 120).check_rate(60, "It"), "120 frames a second"),
        (lambda: Slides(PIXELS, 0.01, 0.2).check_rate(60, "It"), "Raise on_s"),
    ],
)
def test_what_cannot_be_shown_says_why(make, message):
    with pytest.raises(InputError, match=message):
        make()
