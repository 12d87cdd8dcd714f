import numpy as np
import pytest
import torch

from twin.errors import InputError
from twin.learn import dcgan_training
from twin.learn.dcgan import DISCRIMINATOR_WIDTHS, GENERATOR_WIDTHS, Discriminator, Generator, read_generator
from twin.learn.dcgan_patterns import checks, steps, stripes, training_set
from twin.learn.dcgan_surrogate import complexity, decoded, eeg_loss, luminance, surrogate_eeg
from twin.learn.dcgan_training import Recipe, trained
from twin.learn.training import Keep, Schedule
from twin.learn.weights import weights_bytes
from twin.results import Weights

LATENTS = np.random.default_rng(0).standard_normal((3, 100))


def coloured(greys):
    return torch.tensor(2 * greys - 1)[:, None].expand(-1, 3, -1, -1)


def shapes(network, values, kind):
    found = []
    for layer in network:
        values = layer(values)
        found += [tuple(values.shape[1:])] if isinstance(layer, kind) else []
    return found


def weights(network):
    return torch.cat([values.detach().flatten() for values in network.parameters()])


def test_the_training_set_has_sixty_different_pictures_of_each_kind():
    pictures = training_set()
    assert len(np.unique(pictures, axis=0)) == 180
    varies = np.stack([np.ptp(pictures, axis=axis).max(axis=1) > 0 for axis in (1, 2)]).sum(axis=0)
    assert varies.tolist() == [0] * 60 + [1] * 60 + [2] * 60
    assert checks([2])[0, ::32, ::32].tolist() == [[1, 0], [0, 1]]


def test_the_paper_scale_has_the_layers_of_appendix_a():
    with torch.device("meta"):
        generator = Generator(GENERATOR_WIDTHS["paper"])
        discriminator = Discriminator(DISCRIMINATOR_WIDTHS["paper"])
        grown = shapes(generator, torch.zeros(2, 100), torch.nn.ConvTranspose2d)
        shrunk = shapes(discriminator, torch.zeros(2, 3, 64, 64), torch.nn.Conv2d)
    assert grown == [(1024, 4, 4), (512, 8, 8), (256, 16, 16), (128, 32, 32), (3, 64, 64)]
    assert shrunk == [(64, 32, 32), (128, 16, 16), (256, 8, 8), (512, 4, 4), (1, 1, 1)]


def test_the_surrogates_wave_gives_back_luminance_and_complexity():
    pictures = coloured(np.concatenate([steps(3), stripes([8, 32]), checks([8, 64])]))
    assert complexity(pictures)[[0, -1]].tolist() == [0, 1]
    wanted = (luminance(pictures) + complexity(pictures)) / 2
    assert decoded(surrogate_eeg(pictures)) == pytest.approx(wanted, abs=0.01)


def test_the_eeg_loss_ignores_order_and_pulls_dark_pictures_up():
    real = coloured(training_set()[::9])
    assert eeg_loss(real, real.flip(0)) < 1e-4
    dark = torch.full_like(real, -0.99, requires_grad=True)
    eeg_loss(real, dark).backward()
    assert dark.grad.sum() < 0


def test_training_repeats_and_heeds_lambda():
    recipe = Recipe(2, 4, head_start=Schedule(4, 4, 1e-2))
    once, again, other = (weights(trained("quick", recipe, weight)) for weight in (0.1, 0.1, 10))
    assert torch.equal(once, again) and not torch.equal(once, other)


def test_resumed_training_ends_where_an_unbroken_one_does(monkeypatch):
    class Store(dict):
        checkpoint, restored = dict.__setitem__, dict.get

    monkeypatch.setattr(dcgan_training, "_KEPT_EVERY", 2)
    keep = Keep(Store(), "dcgan")
    unbroken = trained("quick", Recipe(3, 4), 0.05, keep)
    assert '"step": 2' in keep.store["dcgan"]["plain"]
    assert torch.equal(weights(trained("quick", Recipe(3, 4), 0.05, keep)), weights(unbroken))


def test_a_saved_generator_draws_the_same_and_other_files_are_refused(tmp_path):
    generator, path = trained("quick", Recipe(1, 4), 0.05), tmp_path / "generator.safetensors"
    path.write_bytes(weights_bytes(generator.saved()))
    assert np.array_equal(read_generator(path).draw(LATENTS), generator.draw(LATENTS))
    path.write_bytes(weights_bytes(Weights({"other": np.ones(3)})))
    with pytest.raises(InputError, match="holds no generator"):
        read_generator(path)
