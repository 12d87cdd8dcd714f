import dataclasses

import numpy as np
import torch

from twin.learn.window_gan import RECIPES, imitate

BRIEF = dataclasses.replace(RECIPES["quick"], steps=5)


def tones(hertz, size, count, seed):
    rng = np.random.default_rng(seed)
    phase = 2 * np.pi * (hertz * np.arange(512) / 256 + rng.random((count, 1)))
    return size * (np.sin(phase) + 0.5 * rng.standard_normal((count, 512)))


def test_the_papers_networks_have_its_parameter_counts():
    networks = RECIPES["paper"].generators(1, 512), RECIPES["paper"].discriminators(1, 512)
    assert [sum(p.numel() for p in network.parameters()) for network in networks] == [1_207_552, 1_181_697]


def test_each_gan_learns_the_tone_and_the_size_of_its_own_set():
    drawn = imitate([tones(10, 1e-6, 30, 0), tones(15, 2000, 24, 1)], 50, RECIPES["quick"], seed=100)
    spectra = np.abs(np.fft.rfft(drawn)).mean(axis=1) / 256
    assert (spectra.argmax(axis=1) / 2).tolist() == [10, 15]
    np.testing.assert_allclose(spectra.max(axis=1), [1e-6, 2000], rtol=0.5)
    assert np.corrcoef(drawn[0]).min() < 0  # its windows differ in phase


def test_gans_trained_side_by_side_learn_nothing_from_each_other():
    own = tones(10, 1, 12, 0)
    first, second = (imitate([own, tones(hertz, 1, 12, 1)], 4, BRIEF, seed=100) for hertz in (6, 15))
    np.testing.assert_array_equal(first[0], second[0])
    assert not np.allclose(first[1], second[1])


def test_the_seed_decides_and_torchs_own_is_left_alone():
    before = torch.get_rng_state()
    same, again, other = (imitate([tones(10, 1, 12, 0)], 4, BRIEF, seed) for seed in (100, 100, 101))
    assert np.array_equal(same, again) and not np.allclose(same, other)
    assert torch.equal(before, torch.get_rng_state())
