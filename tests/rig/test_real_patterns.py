import numpy as np
import pytest

from tests.rig.desk import Lamp
from twin import Flicker, InputError, Pattern
from twin.devices.clock import VirtualClock
from twin.rig.real_patterns import PatternSettings


def shown(stimulus, scene=None, **settings):
    lamp = Lamp(VirtualClock())
    PatternSettings(**settings).around(lamp, scene or {}).show(stimulus)
    return lamp.shown[0][0]


def flux(stimulus):
    (region,) = stimulus.regions
    field, level = stimulus.frames(1000.0, 0, 1)[:, 0]
    assert field == 0
    left, right = np.tan(np.radians(region.x_deg + np.array([-0.5, 0.5]) * region.width_deg))
    return level * (right - left) * np.tan(np.radians(region.height_deg / 2))


@pytest.mark.parametrize("size", [4, 8, 16])
def test_on_a_card_one_column_of_any_grid_is_as_bright_as_uniform_light(size):
    tiles = np.pad(np.full((size, 1), 0.5), ((0, 0), (0, size - 1)))
    column = shown(Pattern(tiles, 6, 1), shown="on-card", width_deg=20)
    slit = shown(Flicker(6, 1, waveform="square", high=0.5), shown="on-card", width_deg=20)
    assert flux(column) == pytest.approx(flux(slit), rel=1e-4)
    assert slit.regions[0].x_deg + slit.regions[0].width_deg / 2 < -10


def test_a_grid_finer_than_the_slit_is_refused():
    with pytest.raises(InputError, match="Set it to 32"):
        shown(Pattern(np.ones((32, 32)), 6, 1), shown="on-card")


def test_any_light_shows_the_overlap_if_the_scene_has_an_object():
    pattern = Pattern(np.eye(4), 6, 1)
    assert (
        shown(pattern, {"object": "L"}, shown="as-overlap").light(60.0)[:10].tolist() == [0.5] * 5 + [0] * 5
    )
    with pytest.raises(InputError, match=r"--set scene\.object"):
        shown(pattern, shown="as-overlap")
