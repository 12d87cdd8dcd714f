import numpy as np
import pytest
import safetensors.torch
import torch

import twin
from tests.protocols.feedback import people
from twin.learn.feedback import autoencoder, judge
from twin.learn.feedback.autoencoder import SHAPES, Autoencoder, Shape
from twin.learn.feedback.models import draw
from twin.learn.feedback.pretrained import vgg_from_file, vgg_from_hub
from twin.learn.training import Schedule, apply
from twin.protocols.feedback import teaching
from twin.protocols.feedback.clips import Part
from twin.protocols.feedback.features import components_of
from twin.protocols.feedback.listening import BandPass, Heard
from twin.protocols.feedback.loop import Painter
from twin.protocols.feedback.model import ImageModel
from twin.protocols.feedback.verdicts import Verdict, watching_metrics
from twin.rig import Trial

VGG11 = {0: (64, 3), 3: (128, 64), 6: (256, 128), 8: (256, 256), 11: (512, 256)}
VGG11 |= dict.fromkeys((13, 16, 18), (512, 512))


def test_the_paper_scale_has_the_published_sizes():
    with torch.device("meta"):
        network = Autoencoder(SHAPES["paper"])
        assert network.decoder(network.encoder(torch.empty(2, 192, 192, 3))).shape == (2, 192, 192, 3)
    assert sum(weights.numel() for weights in network.encoder.features.parameters()) == 9_220_480
    assert sum(isinstance(layer, torch.nn.ConvTranspose2d) for layer in network.decoder.blocks) == 5


@pytest.mark.parametrize("same", [True, False])
def test_the_losses_pull_a_category_together_and_push_others_away(same):
    one, other = torch.tensor([[1.0, 0.2]], requires_grad=True), torch.tensor([[0.2, 1.0]])
    distance, angle = autoencoder.latent_losses(one, other, torch.tensor([float(same)]))
    for loss in (distance,) if same else (distance, angle):
        [slope] = torch.autograd.grad(loss.sum(), one, retain_graph=True)
        assert bool((-slope * (other - one)).sum() > 0) == same


def test_vgg_weights_come_from_either_kind_of_file_or_the_hub(tmp_path, monkeypatch):
    published = {"classifier.0.bias": torch.ones(3)}
    for layer, sizes in VGG11.items():
        published[f"features.{layer}.weight"] = torch.full((*sizes, 3, 3), layer, dtype=torch.float16)
        published[f"features.{layer}.bias"] = torch.zeros(sizes[0])
    torch.save(published, tmp_path / "vgg.pth")
    safetensors.torch.save_file(published, tmp_path / "model.safetensors")
    files = {("owner/vgg", "model.safetensors"): tmp_path / "model.safetensors"}
    monkeypatch.setattr("huggingface_hub.hf_hub_download", lambda *asked, **_: files[asked])
    for vgg in (vgg_from_file(tmp_path / "vgg.pth"), vgg_from_hub("owner/vgg"), vgg_from_hub(str(tmp_path))):
        assert (Autoencoder(Shape(32, 4, 1, 16), vgg).encoder.features[18].weight == 18).all()
    with pytest.raises(twin.InputError, match=r"vgg_hub.*hub did not give it"):
        vgg_from_hub("owner/other")


def test_other_weights_are_refused(tmp_path):
    torch.save({"features.0.weight": torch.ones(2)}, tmp_path / "small.pth")
    torch.save(torch.nn.ReLU(), tmp_path / "code.pth")
    for name, words in (
        ("small", "has no features.0.weight"),
        ("code", "plain weights"),
        ("no", "no such file"),
    ):
        with pytest.raises(twin.InputError, match=words):
            vgg_from_file(tmp_path / f"{name}.pth")


class Bare:
    channels = people.CHANNELS

    def checkpoint(self, name, values):
        pass

    def restored(self, name):
        return None


@pytest.fixture(scope="module")
def images():
    pictures, labels = teaching.stills(people.LIBRARY, Part.TRAINING, people.NAMES, 4)
    network = autoencoder.train_autoencoder(pictures, labels, Shape(32, 8, 64, 8), Schedule(110, 6, 5e-3))
    return ImageModel(network, people.NAMES)


def taught(images, gain):
    recordings = [people.recorded(part, gain, clips=30)[0] for part in (0, 2)]
    return teaching.train_person(Bare(), recordings, components_of(recordings[0], 8), images, 5, "quick", 80)


@pytest.fixture(scope="module")
def person(images):
    return taught(images, 2.5)


@pytest.fixture(scope="module")
def odds():
    judging = judge.make_judge(
        *teaching.stills(people.LIBRARY, Part.TEST, people.NAMES, 6), Schedule(150, 32, 5e-3)
    )
    return lambda pictures: judging(np.stack([judge.thumbnail(picture) for picture in pictures]))


def test_the_loops_features_are_those_of_training(person):
    recording, raw = people.recorded(1, clips=3)
    band_pass, painter = BandPass(people.FS, range(8)), Painter(person)
    ends = np.cumsum(np.random.default_rng(0).integers(1, 60, 40))
    looped = []
    for end in ends:  # as `rig.latest` gives it: overlapping, and never a sample of the future
        start = max(0, end - 70)
        looped.append(painter(band_pass(Trial(1e-6 * raw[:, start:end], people.FS, (), 0.0, sample=start))))
    trained = person.features.sequences(recording.heard, ends, person.length)
    assert trained[-1].all()
    np.testing.assert_allclose([painting.features for painting in looped], trained, atol=1e-9)


def test_the_picture_is_of_the_category_in_the_rhythms(person, odds):
    recording = people.recorded(1)[0]
    ends = recording.onsets + round(6 * people.FS)
    heard = [Heard(recording.heard.signal[:, :end], recording.heard.damaged[:end]) for end in ends]
    answers = odds([Painter(person)(so_far).picture for so_far in heard]).argmax(axis=1)
    assert np.mean(answers == [people.NAMES.index(clip.category) for clip in recording.clips]) > 0.8


def test_the_category_holds_while_the_rhythms_do(person, odds):
    recording, flickers = people.recorded(1, clips=9)[0], 0
    for clip, onset in zip(recording.clips, recording.onsets, strict=True):
        times = np.arange(3, clip.seconds, 0.1)
        sequences = person.features.sequences(recording.heard, onset + (times * people.FS).astype(int), 5)
        pictures = [draw(person.images.network.decoder, z) for z in apply(person.mapper, sequences)]
        flickers += np.count_nonzero(np.diff(odds(pictures)[:, :-1].argmax(axis=1)))
    assert flickers <= 2  # among some 400 pictures


def test_damaged_eeg_gives_a_picture_between_the_clusters(person):
    signal = people.recorded(1, clips=3)[0].heard.signal[:, :1400]
    clear, unclear = (Painter(person)(Heard(signal, np.full(1400, lost))).latent for lost in (False, True))
    nearest = [np.linalg.norm(person.latents - latent, axis=1).min() for latent in (clear, unclear)]
    assert nearest[1] > 2 * nearest[0]


def test_rhythms_that_tell_nothing_teach_no_confidence(images, person):
    def boldness(model, gain):
        recording, centre = people.recorded(1, gain)[0], model.latents.mean(axis=0)
        sequences = model.features.sequences(recording.heard, recording.onsets + 750, model.length)
        return (apply(model.mapper, sequences) - centre).std() / (model.latents - centre).std()

    assert boldness(taught(images, 1.0), 1.0) < 0.35 and boldness(person, 2.5) > 0.8


def test_the_judge_knows_new_clips_and_declines_blends_and_blanks(odds):
    pictures, labels = teaching.stills(people.LIBRARY, Part.FEEDBACK, people.NAMES, 3)
    assert np.mean(odds(pictures).argmax(axis=1) == labels) > 0.9
    blends = pictures[labels == 0][:15] // 2 + pictures[labels == 1][:15] // 2
    assert np.mean(odds([*blends, np.full((32, 32, 3), 110, np.uint8)]).argmax(axis=1) == 3) > 0.7


def test_delay_and_flicker_are_counted_from_the_pictures():
    def verdict(text):
        taken_for = np.array(list(text), int)
        return Verdict(1, len(text) / 2, np.arange(len(text)) / 2, taken_for, taken_for != 2)

    found = watching_metrics([verdict("001001111111"), verdict("111111111122"), verdict("000111111111")])
    assert (found["delay_s"], found["clip_accuracy"], found["recognisable_when_wrong"]) == (2.0, 1.0, 0.0)
    assert (found["accuracy"], found["flickers_per_minute"]) == pytest.approx((16 / 18, 60 / 18))
    assert "delay_s" not in watching_metrics([verdict("000000000000")])
