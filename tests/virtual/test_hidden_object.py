import numpy as np
import pytest
from PIL import Image

import twin
from twin.rig.drawn_objects import BUNDLED
from twin.virtual import Room

PROJECTOR, SCREEN = {"projector": {}}, {"screen": {"bits": 16}}


def room_with(hidden, devices=PROJECTOR, subject=None, **options):
    return Room(subject, devices=devices, scene={} if hidden is None else {"object": hidden}, **options)


def peak(room, rig, stimulus):
    rig.start(stimulus)
    return room.light.glow.frames(0, 10)[0].max()


def buckets(room, rig, size):
    """Each column in turn, fully lit."""
    return [peak(room, rig, twin.Pattern(np.tile(one, (size, 1)), 6, 1)) for one in np.eye(size)]


@pytest.mark.parametrize("devices", [PROJECTOR, SCREEN, {}])
@pytest.mark.parametrize(("name", "size"), [("L", 4), ("small-7", 8), ("smiley", 16), ("0", 4), ("T", 16)])
def test_the_eye_gets_the_overlap_evenly(name, size, devices):
    room = room_with(name, devices)
    truth = twin.hidden_object({"object": name}, size)
    assert buckets(room, room.rig(), size) == pytest.approx(truth.mean(axis=0), abs=1e-3)
    assert room.light.glow.regions == ()


def test_one_open_column_spans_the_range_and_uniform_light_ignores_the_object():
    room = room_with(None, {"projector": {"brightness": 0.5}})
    assert buckets(room, room.rig(), 16) == pytest.approx([0.5] * 16)
    room = room_with("shut")
    assert peak(room, room.rig(), twin.Flicker(6, 1, waveform="square", high=0.3)) == 0.3


def test_a_wall_adds_up_where_a_screen_clips():
    rooms = [room_with("open", devices) for devices in (PROJECTOR, SCREEN)]
    assert [peak(room, room.rig(), twin.Pattern(np.ones((4, 4)), 6, 1)) for room in rooms] == [4, 1]


def test_the_brain_answers_a_pattern_as_it_does_the_same_even_flicker():
    tiles = np.pad(np.ones((4, 1)), ((0, 0), (0, 3)))
    with room_with("L").rig() as rig, room_with("L").rig() as other:
        even = other.present(twin.Flicker(6, 1, waveform="square", high=0.25))
        assert rig.present(twin.Pattern(tiles, 6, 1)).eeg == pytest.approx(even.eeg, abs=1e-9)


def test_without_an_object_a_screen_shows_the_mirrors_and_an_led_refuses():
    room = room_with(None, SCREEN)
    room.rig().start(twin.Pattern(np.full((16, 16), 0.25), 6, 1))
    picture = room.light.emission.sights(0, 0.05)[0].picture
    assert (picture.shape, set(picture.ravel()), picture.mean()) == ((512, 512, 3), {0, 1}, 0.25)
    with pytest.raises(twin.InputError, match="cannot show a 1 by 1 pattern"):
        room_with(None, {}).rig().check(twin.Pattern([[1]], 6, 1))


def test_next_object_goes_round_the_list_as_the_scorer_counts_it(tmp_path):
    Image.fromarray(np.uint8(np.tri(40) * 255)).save(tmp_path / "mine.png")
    objects = [7, tmp_path / "mine.png", np.eye(4), "SAD"]
    room = room_with(objects)
    rig = room.rig()
    for index in range(5):
        truth = twin.hidden_object({"object": objects}, 8, index)
        assert buckets(room, rig, 8) == pytest.approx(truth.mean(axis=0))
        rig.next_object()
    assert twin.hidden_object({"object": objects}, 40, 1) == pytest.approx(np.tri(40), abs=0.1)
    assert twin.hidden_object({}, 8) is None


def test_an_mnist_digit_from_4500_on_is_one_that_no_network_has_seen():
    pytest.importorskip("mlxtend")
    from twin.learn.digits import binary, held_out_digits

    assert (twin.hidden_object({"object": "mnist:4711"}, 16) == binary(held_out_digits()[211], 16)).all()


def test_the_bundled_objects_all_differ():
    assert len({twin.hidden_object({"object": name}, 16).tobytes() for name in BUNDLED}) == len(BUNDLED)


@pytest.mark.parametrize("devices", [PROJECTOR, SCREEN])
def test_all_that_a_blindfolded_rig_tells_is_the_same_for_any_object(devices):
    def told(hidden):
        rig = room_with(hidden, devices, "blindfolded").rig()
        playing = rig.start(twin.Pattern(np.ones((8, 8)), 6, 0.5))
        trial = rig.finish(playing)
        rig.rate()
        names = [name for name in dir(rig) if not name.startswith("_")]
        values = {name: value for name in names if not callable(value := getattr(rig, name))}
        return repr((values, playing, playing.stimulus.frames(60.0), trial.eeg.tolist(), rig.ratings()))

    assert told("T") == told("shut")


@pytest.mark.parametrize(
    ("hidden", "words"),
    [
        ("smily", "Did you mean 'smiley'"),
        ("gone.png", "gone.png: the picture cannot be read"),
        ("mnist:5000", "mnist:0 to mnist:4999"),
        ([[0, 255]], "not from 0 to 255"),
        ([[0, 1], [1]], "of one length"),
        ({"a": 1}, "should be a bundled name"),
        (["T"] * 1001, "past the limit"),
    ],
)
def test_a_bad_object_is_refused_before_any_light(hidden, words):
    with pytest.raises(twin.InputError, match=rf"^scene\.object: .*{words}"):
        room_with(hidden)
