"""The real pipeline classes, on random weights: these show what reaches them, and not what they can draw."""

from dataclasses import replace

import numpy as np
import pytest
import torch
import transformers

from tests.learn.reconstruction.tiny_models import save_tiny_models
from twin.errors import InputError
from twin.learn.reconstruction.captions import Captioner
from twin.learn.reconstruction.models import SDXL
from twin.learn.reconstruction.sdxl import Sdxl

RANDOM = np.random.default_rng(0)
PICTURES = RANDOM.integers(256, size=(5, 4, 4, 3), dtype=np.uint8).repeat(6, axis=1).repeat(6, axis=2)
EMBEDDINGS = RANDOM.normal(size=(5, 12)).astype(np.float32)


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    return save_tiny_models(tmp_path_factory.mktemp("models"))


def sdxl(models, kind="sdxl-turbo", strength=0.5):
    generator = Sdxl(replace(SDXL[kind], model=str(models / "sdxl")), str(models / "adapter"), strength)
    generator.fit(PICTURES, EMBEDDINGS)
    return generator


def changed(one, other):
    return (np.abs(one.astype(int) - other).max(axis=(1, 2, 3)) > 1).tolist()


@pytest.mark.parametrize("kind", SDXL)
def test_each_picture_answers_to_its_own_embedding_prompt_and_start(models, kind):
    generator, last = sdxl(models, kind), [False, True]
    two, start = EMBEDDINGS[:2], generator.encode(PICTURES[:3]) * 20
    plain, started = generator.draw(two, 0), generator.draw(two, 0, start[:2])
    assert (plain.shape, plain.dtype) == (PICTURES[:2].shape, np.uint8)
    assert changed(plain, generator.draw(EMBEDDINGS[[0, 2]], 0)) == last
    assert changed(plain, generator.draw(two, 0, prompts=["", "a b c d e f"])) == last
    assert changed(started, generator.draw(two, 0, start[[0, 2]])) == last
    assert changed(started, generator.draw(EMBEDDINGS[[0, 2]], 0, start[:2])) == last


def test_the_seed_decides_and_the_length_of_an_embedding_does_not(models):
    generator = sdxl(models)
    drawn = generator.draw(EMBEDDINGS, 0)
    assert changed(drawn, generator.draw(EMBEDDINGS / 100, 0)) == [False] * 5
    assert changed(drawn, generator.draw(EMBEDDINGS, 1)) == [True] * 5


def test_wrong_models_are_named(models):
    with pytest.raises(InputError, match=r"image_model: .* 7 numbers, but the adapter takes 12"):
        sdxl(models).fit(PICTURES, EMBEDDINGS[:, :7])
    with pytest.raises(InputError, match=r"strength must be at least 0\.25"):
        sdxl(models, strength=0.2)
    with pytest.raises(InputError, match="generator_model: the folder"):
        Sdxl(replace(SDXL["sdxl"], model=str(models / "git")), str(models / "adapter"), 0.5)
    with pytest.raises(InputError, match="adapter: the folder"):
        Sdxl(replace(SDXL["sdxl"], model=str(models / "sdxl")), str(models / "git"), 0.5)
    with pytest.raises(InputError, match="captions: "):
        Captioner(str(models / "sdxl" / "text_encoder"))


def test_true_tokens_give_the_captions_that_git_writes_from_pixels(models, monkeypatch):
    captioner, pictures = Captioner(str(models / "git")), PICTURES[:, 4:20, 4:20]
    captioner.fit(pictures, EMBEDDINGS, 0)
    tokens = captioner._tokens(torch.tensor(pictures).float())
    monkeypatch.setattr(captioner._projector, "forward", lambda _: tokens)

    constants = transformers.image_utils
    light = (pictures / 255 - constants.OPENAI_CLIP_MEAN) / constants.OPENAI_CLIP_STD
    words = transformers.GitForCausalLM.from_pretrained(models / "git").generate(
        input_ids=torch.full((5, 1), 2),
        pixel_values=torch.tensor(light).float().permute(0, 3, 1, 2),
        max_new_tokens=25,
    )
    tokenizer = transformers.AutoTokenizer.from_pretrained(models / "git")
    expected = tokenizer.batch_decode(words, skip_special_tokens=True)
    assert len(set(expected)) > 1
    assert captioner.describe(EMBEDDINGS) == expected
