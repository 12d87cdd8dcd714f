import numpy as np
import pytest
import torch

from twin.learn.reconstruction import metrics
from twin.learn.reconstruction.diffusion import train_diffusion, training_batch
from twin.learn.reconstruction.small import Small
from twin.protocols.seen.generated import generated_objects

RANDOM = np.random.default_rng(100)  # not the seed of the samples, whose noise would be these vectors
VECTORS = (5 + 3 * RANDOM.normal(size=(1100, 16))).astype(np.float32)
CONDITIONS = (VECTORS + 3 * RANDOM.normal(size=VECTORS.shape)).astype(np.float32)
VALIDATION = np.arange(1000) < 100


@pytest.fixture(scope="module")
def prior():
    return train_diffusion(VECTORS[:1000], CONDITIONS[:1000], VALIDATION, "quick", 0, what="")


def test_a_tenth_of_the_conditions_is_dropped_and_only_the_given_rows_are_drawn():
    clean, given, _, levels = training_batch(VECTORS, CONDITIONS, np.arange(3), RANDOM, 20_000)
    assert np.mean(~given.any(axis=1)) == pytest.approx(0.1, abs=0.01)
    assert set(clean[:, 0]) == set(VECTORS[:3, 0])
    assert (levels.min(), levels.max()) == (0, 999)


def test_samples_have_the_mean_and_about_the_spread_of_the_data(prior):
    samples = prior.sample(CONDITIONS[1000:], 0)
    assert samples.mean() == pytest.approx(5, abs=0.3)
    assert samples.std() == pytest.approx(3, rel=0.25)  # a few steps of DDIM lose some
    np.testing.assert_array_equal(samples, prior.sample(CONDITIONS[1000:], 0))


def test_guidance_trades_diversity_for_likeness_to_the_condition(prior):
    likeness, alike = [], []
    for scale in (0, 1, 4):
        one, other = (prior.sample(CONDITIONS[1000:], seed, guidance=scale) for seed in (0, 1))
        likeness.append(metrics.paired_correlation(one, CONDITIONS[1000:]))
        alike.append(metrics.paired_correlation(one, other))
    assert likeness[0] > 0.4
    assert np.all(np.diff(likeness) > 0.05) and np.all(np.diff(alike) > 0.05)


def test_strength_says_how_little_of_a_start_is_kept(prior):
    start = VECTORS[:100]
    kept = [
        metrics.paired_correlation(prior.sample(CONDITIONS[1000:], 0, start=start, strength=strength), start)
        for strength in (0.1, 0.5, 1.0)
    ]
    assert kept[0] > kept[1] > 0.4 > 0.1 > abs(kept[2])


def test_the_network_learns_what_a_gaussian_cannot():
    conditions = RANDOM.normal(size=(2000, 2)).astype(np.float32)
    vectors = np.sign(conditions[:, :1] * conditions[:, 1:]).repeat(4, axis=1)
    prior = train_diffusion(vectors, conditions, np.arange(2000) < 200, "quick", 0, what="")

    def agreement():
        return np.mean(np.sign(prior.sample(conditions[:200], 0, guidance=4)) == vectors[:200])

    assert agreement() > 0.75
    torch.nn.init.zeros_(prior.denoiser.unet.leave.weight)
    assert agreement() < 0.62


def test_the_small_generator_draws_new_pictures_from_an_embedding_or_a_start():
    pictures = generated_objects(208, 1, 32)[0]
    embeddings = (
        pictures.reshape(208, 4, 8, 4, 8, 3).mean(axis=(2, 4), dtype=np.float32).reshape(208, -1) - 128
    )
    generator, seen = Small("quick", 0.5, 0), pictures[200:]
    generator.fit(pictures[:200], embeddings[:200])
    own = embeddings[200:] / np.linalg.norm(embeddings[200:], axis=1, keepdims=True)
    drawn = generator.draw(own, 0)
    started = generator.draw(own[[0] * 8], 0, generator.encode(seen))
    assert (drawn.shape, drawn.dtype) == (seen.shape, np.uint8)
    assert min(metrics.two_way(metrics.correlations(made, seen)) for made in (drawn, started)) > 0.9
    assert metrics.correlations(drawn, pictures[:200]).max() < 0.99
