import numpy as np
import pytest

from twin.errors import InputError
from twin.learn.eeg_encoders import train_encoder
from twin.learn.eeg_encoders.examples import misranking
from twin.learn.eeg_encoders.reduction import fit_reduction

torch = pytest.importorskip("torch")
layers = pytest.importorskip("twin.learn.eeg_encoders.layers")
networks = pytest.importorskip("twin.learn.eeg_encoders.networks")

TRAINED = 150
VALIDATION = np.arange(TRAINED) < 20


def seen(signs=(1,), noise=1.0):
    """Each person's training epochs, test epochs for the sign 1, and both sets of targets."""
    rng = np.random.default_rng(0)
    targets = rng.normal(size=(TRAINED + 50, 6))
    clean = np.tensordot(targets, rng.normal(size=(6, 4, 12)).repeat(5, axis=2), 1).astype(np.float32)
    people = [s * clean[:TRAINED, None] + noise * rng.normal(size=(TRAINED, 2, 4, 60)) for s in signs]
    return (
        [epochs.astype(np.float32) for epochs in people],
        clean[TRAINED:],
        3 + targets[:TRAINED],
        3 + targets[TRAINED:],
    )


def count(module):
    return sum(weights.numel() for weights in module.parameters())


def test_atm_s_has_the_published_size():
    network = networks.Mapper(networks.MODELS["atm-s"], networks.SIZES["paper"], 63, 250, 10, 1024)
    assert count(network) == pytest.approx(3_183_990, rel=0.05)
    assert (count(network.convolution), count(network.projector)) == (103_680, 2_527_232)


def test_the_short_cut_equals_filtering_and_then_averaging():
    part, epochs = layers.ShallowConvolution(3, 250, layers.Size()).eval(), torch.randn(2, 3, 250)
    filtered = torch.nn.functional.conv2d(epochs[:, None], part.temporal.weight[:, None], part.temporal.bias)
    as_published = part.rest(torch.nn.functional.avg_pool2d(filtered, (1, 51), (1, 5)))
    assert torch.allclose(part(epochs), as_published, atol=1e-5)


@pytest.mark.parametrize("model", [*networks.MODELS, "ridge"])
def test_each_encoder_ranks_pictures_that_it_never_met(model):
    people, test, targets, truth = seen()
    encoder = train_encoder(people, targets, VALIDATION, model=model, steps=40)
    assert misranking(encoder(test) - encoder.centre, truth - encoder.centre) < 0.3


@pytest.mark.parametrize("model", ["ridge", "mlp"])
def test_regression_gives_the_targets_in_their_own_units(model):
    people, test, targets, truth = seen()
    encoder = train_encoder(people, 100 * targets, VALIDATION, model=model, mse_weight=1)
    assert np.std(encoder(test) - 100 * truth) < 60  # a layer norm over six outputs alone leaves 53


@pytest.mark.parametrize("model", ["atm-s", "atm-e"])
def test_the_papers_size_trains_on_a_short_window(model):
    people, test, targets, _ = seen()
    encoder = train_encoder([people[0][..., :25]], targets, VALIDATION, model=model, scale="paper", steps=4)
    assert np.ptp(encoder(test[..., :25]), axis=0).min() > 0


def test_each_subject_has_a_token_and_strangers_share_one():
    people, test, targets, _ = seen(signs=(1, -1))
    encoder = train_encoder(people, targets, VALIDATION, steps=8)
    assert len({encoder(test, subject).tobytes() for subject in (0, 1, None)}) == 3


def test_a_part_can_be_replaced():
    people, test, targets, _ = seen()
    parts = networks.Parts(attention=None, convolution=None, projector=torch.nn.Linear)
    encoder = train_encoder(people, targets, VALIDATION, model=parts, steps=4)
    assert encoder.weights["projector.weight"].shape == (6, 48) and encoder(test).shape == (50, 6)


def test_a_single_picture_to_train_on_gives_numbers():
    people, test, targets, _ = seen()
    assert np.isfinite(train_encoder(people, targets, np.arange(TRAINED) > 0, model="ridge")(test)).all()


def test_targets_that_do_not_fit_the_epochs_are_refused():
    people, _, targets, _ = seen()
    with pytest.raises(InputError, match=r"\(149, 6\)"):
        train_encoder(people, targets[1:], VALIDATION, model="ridge")


def test_the_reduction_finds_a_faint_response_among_many_channels_and_keeps_its_time():
    rng = np.random.default_rng(0)
    sizes, wave = rng.normal(size=300), np.arange(100) // 10 == 3
    response = 0.05 * np.einsum("n,c,t->nct", sizes, rng.choice([-1, 1], 40), wave)
    epochs = (response[:, None] + rng.normal(size=(300, 4, 40, 100))).astype(np.float32)
    reduced = fit_reduction([epochs], np.arange(200))(epochs[200:].mean(axis=1))
    component, sample = np.unravel_index(reduced.var(axis=0).argmax(), reduced.shape[1:])
    assert reduced.shape == (100, 16, 20) and component == 0 and sample in (6, 7)
    assert abs(np.corrcoef(reduced[:, component, sample], sizes[200:])[0, 1]) > 0.75
