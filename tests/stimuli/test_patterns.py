import numpy as np
import pytest

from twin import InputError, Pattern, Patterns
from twin.stimuli.hazard import Optics, grade
from twin.stimuli.mirrors import mirror_picture, passing
from twin.stimuli.pattern_views import AsMirrors, OnWall


def column(index, level=1.0, size=16):
    tiles = np.zeros((size, size))
    tiles[:, index] = level
    return tiles


def test_a_tile_has_1025_levels_of_mirrors_chosen_by_the_seed():
    counts = []
    for first in range(0, 1280, 256):
        levels = np.minimum(np.arange(first, first + 256), 1024).reshape(16, 16) / 1024
        counts += mirror_picture(levels, 0).reshape(16, 32, 16, 32).sum(axis=(1, 3)).ravel().tolist()
    assert counts[:1025] == list(range(1025))
    half = np.full((16, 16), 0.5)
    assert (mirror_picture(half, 1) == mirror_picture(half, 1)).all()
    assert (mirror_picture(half, 1) == mirror_picture(half, 2)).mean() == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("grid", [(4, 4), (16, 16), (12, 5)])
def test_the_wall_sums_the_very_mirrors_that_a_screen_draws(grid):
    rng = np.random.default_rng(0)
    parts = [Pattern(rng.random(grid) / 2, hertz, 0.1, waveform="sine", seed=3) for hertz in (6, 7.5)]
    drawn = AsMirrors(Patterns(parts), 60.0, 10.0)
    openness = rng.random(drawn.pictures.shape[1:3])
    wall = OnWall(Patterns(parts), passing(openness, grid, 3), np.inf).light(60.0)
    through = (drawn.pictures[drawn.shown(60.0), ..., 0] / 255 * openness).mean(axis=(1, 2))
    assert wall == pytest.approx(through * grid[1])


def test_duty_is_the_share_of_frames_that_are_lit():
    drawn = AsMirrors(Pattern(column(0), 6, 1, duty=0.3), 60.0, 10.0)
    assert drawn.shown(60.0).tolist() == ([0] * 3 + [-1] * 7) * 6
    with pytest.raises(InputError, match="shorter than one of its 60 frames"):
        Pattern(column(0), 15, 1, duty=0.1).check_rate(60.0, "The screen")


def test_the_fingerprint_tells_other_light_apart():
    ones = np.ones((4, 16))
    others = [
        Pattern(ones.T, 6, 1),
        Pattern(ones, 7, 1),
        Pattern(ones / 2, 6, 1),
        Pattern(ones, 6, 1, seed=1),
    ]
    assert len({one.fingerprint() for one in [Pattern(ones, 6, 1), Pattern(ones, 6, 1), *others]}) == 5


def test_hazard_is_the_worse_of_the_wall_and_the_pattern_itself():
    optics = Optics(rate=60.0)
    assert grade(Pattern(column(3), 15, 2), optics).level == "high hazard"  # a sixteenth of the picture
    assert grade(Pattern(column(3, 0.05), 15, 2), optics).level == "below limits"
    one_tile = np.pad([[1.0]], (0, 15))  # dim on a wall
    assert grade(Pattern(one_tile, 6, 2), optics).level == "caution"
    assert grade(Pattern(one_tile, 6, 2, width_deg=90), optics).level == "hazard"
    stripes = Pattern(np.tile([1, 0], (16, 8)), 1, 4)
    assert "stripes" in str(grade(stripes, optics))


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Pattern([1, 0], 6, 1), "rows of numbers"),
        (lambda: Pattern([[1, -1]], 6, 1), "Hadamard"),
        (lambda: Pattern([[np.nan]], 6, 1), "within 0..1"),
        (lambda: Pattern(np.ones((65, 65)), 6, 1), "limit"),
        (lambda: Pattern([[1]], 6, 1, waveform="sine", duty=0.2), "square wave"),
        (lambda: Patterns([]), "list of 1 to"),
        (lambda: Patterns([Pattern([[1]], 6, 1), Pattern([[1]], 7, 1)]), "add up to 2"),
        (lambda: Patterns([Pattern([[0]], 6, 1), Pattern([[1]], 7, 2)]), "same grid, seconds"),
    ],
)
def test_a_bad_pattern_is_refused_with_its_cause(make, words):
    with pytest.raises(InputError, match=words):
        make()
