import numpy as np
import pytest

from twin.errors import InputError
from twin.inputs.progress import watched_by

torch = pytest.importorskip("torch")
training = pytest.importorskip("twin.learn.training")


class Store:
    def __init__(self, kept=None, lasts=99):
        self.before, self.kept, self.lasts = kept or {}, {}, lasts

    def checkpoint(self, name, values):
        self.kept[name] = {key: np.asarray(value) for key, value in values.items()}
        self.lasts -= 1
        if not self.lasts:
            raise KeyboardInterrupt

    def restored(self, name):
        return self.before.get(name)


def fitted(store=None, steps=40, **options):
    def build():
        nn = torch.nn
        return nn.Sequential(nn.Linear(1, 8), nn.BatchNorm1d(8), nn.Dropout(0.2), nn.Linear(8, 1))

    def draw(generator, count):
        x = generator.normal(size=(count, 1))
        return x, 2 * x

    def loss(network, x, y):
        return ((network(x) - y) ** 2).mean()

    keep = store and training.Keep(store, "line")
    network = training.train(build, loss, draw, training.Schedule(steps, 16, 0.05), 0, keep=keep, **options)
    return at_one(network)


def at_one(network):
    return training.apply_in_batches(network, np.ones((3, 1)), batch=2)[2].item()


@pytest.mark.parametrize("validate", [None, lambda network: abs(at_one(network) - 0.5)])
def test_a_resumed_training_ends_where_an_unbroken_one_does(validate):
    first, seen = Store(lasts=6), []
    with pytest.raises(KeyboardInterrupt):
        fitted(first, validate=validate)
    with watched_by(lambda what, done, total: seen.append(total)):
        resumed = fitted(Store(first.kept), validate=validate)
    assert resumed == fitted(validate=validate)
    assert seen == [16] * 16


def test_validation_chooses_the_weights():
    tried = []
    chosen = fitted(validate=lambda network: tried.append(at_one(network)) or abs(len(tried) - 3))
    assert len(tried) == 10 and chosen == tried[2] != tried[-1] == fitted()


def test_a_checkpoint_of_another_schedule_is_refused():
    fitted(store := Store())
    with pytest.raises(InputError, match="'line' is of another network or schedule"):
        fitted(Store(store.kept), steps=50)


def test_a_device_that_is_absent_is_named(monkeypatch):
    monkeypatch.setenv("TWIN_DEVICE", "abacus")
    with pytest.raises(InputError, match=r"TWIN_DEVICE.*abacus"):
        fitted()
