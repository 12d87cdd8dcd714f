import numpy as np
import pytest

from tests.learn.tiny_clip import save_tiny_clip
from twin.errors import InputError
from twin.learn import hub, image_features
from twin.learn.image_features import embed, embed_text

torch = pytest.importorskip("torch")
transformers = pytest.importorskip("transformers")

PICTURES = np.random.default_rng(0).integers(256, size=(3, 16, 16, 3), dtype=np.uint8)


@pytest.fixture(scope="module")
def clip(tmp_path_factory):
    return save_tiny_clip(tmp_path_factory.mktemp("clip"))


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("TWIN_CACHE", str(tmp_path / "cache"))


def test_clips_embeddings_are_those_that_the_model_itself_compares(clip):
    tokens = transformers.AutoTokenizer.from_pretrained(clip)(
        ["a cat", "dogs"], padding=True, return_tensors="pt"
    )
    pixels = (PICTURES / 255 - [0.48, 0.46, 0.41]) / [0.27, 0.26, 0.28]
    output = hub.load_model(clip)(pixel_values=torch.tensor(pixels).float().permute(0, 3, 1, 2), **tokens)
    assert embed(PICTURES, clip) == pytest.approx(output.image_embeds.numpy(), abs=1e-5)
    assert embed_text(["a cat", "dogs"], clip) == pytest.approx(output.text_embeds.numpy(), abs=1e-5)
    assert np.ptp(output.text_embeds.numpy(), axis=0).max() > 0.01


def test_the_cache_knows_each_picture_by_its_content_and_size(clip, monkeypatch):
    first = embed(PICTURES, clip)
    assert not np.allclose(embed(PICTURES, clip, size=32), first)
    monkeypatch.setattr(image_features, "_loaded", None)
    assert np.array_equal(embed(PICTURES[:0:-1] / 255, clip), first[:0:-1])


def test_a_damaged_cache_costs_only_time(clip, tmp_path):
    first = embed(PICTURES, clip)
    (tmp_path / "cache" / "image-features.sqlite").write_text("no database" * 100)
    assert np.array_equal(embed(PICTURES, clip), first)


def test_what_is_no_model_is_named(tmp_path):
    (tmp_path / "file").touch()
    causes = {
        tmp_path: "cannot be loaded",
        tmp_path / "file": "is a file",
        tmp_path / "none": "neither a folder",
    }
    for model, cause in causes.items():
        with pytest.raises(InputError, match=cause):
            embed(PICTURES, model)


def test_a_hub_that_fails_gives_the_cause_and_the_way_round():
    def offline(name, **options):
        raise OSError("no connection\nand much more")

    with pytest.raises(InputError, match=r"image_model: 'a/b'.*\(no connection\).*give its folder"):
        hub.load(offline, "a/b", key="image_model")


def test_the_middle_layer_tells_where_a_picture_differs(clip):
    pair = np.stack([PICTURES[0], PICTURES[0]])
    pair[1, :4, 12:] = 255
    first, second = embed(pair, clip, layer="middle", unit=False).reshape(2, 16, 4, 4)
    assert np.linalg.norm(first - second, axis=0).argmax() == 3
