import numpy as np
import pytest

import twin

EXACT = {"noise": 0, "carry_over": 0, "lapses": 0, "unclear": 0}


def rig_with(subject=None, faults=(), **rating):
    return twin.virtual_rig(subject, devices={"projector": {}, "rating": rating}, faults=faults)


def rated(rig, levels, by="key"):
    for level in levels:
        rig.present(twin.Flicker(6, 0.5, waveform="square", high=level))
        rig.rate(by)
    return [rating.value for rating in rig.ratings()]


def test_brightness_grows_as_the_root_of_the_light():
    assert rated(rig_with(**EXACT), [(step / 15) ** 2 for step in (0, 3, 8, 15)]) == [0, 3, 8, 15]


def test_ratings_are_noisy_and_slow_and_a_blindfolded_person_guesses():
    levels = np.tile([0.1, 0.6], 20)
    seeing = rig_with()
    values, guesses = rated(seeing, levels), rated(rig_with("blindfolded"), levels)
    assert np.corrcoef(levels, values)[0, 1] > 0.8
    assert 0.5 < np.std(values[::2]) < 2.5
    assert 0.8 < np.median([rating.seconds for rating in seeing.ratings()]) < 1.25
    assert abs(np.corrcoef(levels, guesses)[0, 1]) < 0.45
    assert np.std(guesses) > 3


def test_light_that_was_not_looked_at_is_not_rated():
    assert rated(rig_with(faults=[{"kind": "look-away", "at": 0, "seconds": 1}], **EXACT), [1, 1]) == [0, 15]


def test_a_spoken_rating_takes_its_window_and_has_a_value_only_afterwards():
    rig = rig_with(**EXACT)
    rig.present(twin.Steady(1, 0.5))
    before, spoken = rig.now, rig.rate("voice", 3.0)
    assert (spoken.value, spoken.pending, rig.now - before) == (None, True, pytest.approx(3, abs=0.02))
    rig.rate("voice", 0.1)  # too soon for anyone
    assert [(rating.value, rating.pending) for rating in rig.ratings()] == [(15, False), (None, False)]
    assert "1 of 2 spoken ratings were unclear" in rig.warnings[0]


def test_judging_takes_attention_away():
    def amplitude(instruction):
        rig = rig_with()
        rig.instruct(instruction)
        return abs(np.fft.rfft(rig.present(twin.Flicker(15, 20)).eeg[0])[300])

    assert amplitude(twin.RateBrightness()) / amplitude(twin.Focus()) == pytest.approx(0.65, abs=0.1)


def test_an_unknown_way_to_answer_is_refused():
    with pytest.raises(twin.InputError, match="Did you mean 'voice'"):
        rig_with().rate("voise")
