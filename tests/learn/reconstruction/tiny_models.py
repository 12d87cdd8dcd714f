"""SDXL, its IP-Adapter and GIT with random weights, in the real classes, saved as the published are."""

import diffusers
import safetensors.torch
import torch
import transformers

from twin.learn.reconstruction.models import ADAPTER_FILE, ADAPTER_FOLDER

_LAYERS = {"hidden_size": 16, "intermediate_size": 16, "num_hidden_layers": 2, "num_attention_heads": 2}
_LETTERS = "abcdefghijklmnopqrstuvwxyz"


def save_tiny_models(folder, embedding=12):
    """The subfolders sdxl, adapter and git. The adapter takes image embeddings of the given length."""
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(0)
        pipeline = _sdxl()
        pipeline.save_pretrained(folder / "sdxl")
        (folder / "adapter" / ADAPTER_FOLDER).mkdir(parents=True)
        weights = _adapter(pipeline.unet, embedding)
        safetensors.torch.save_file(weights, folder / "adapter" / ADAPTER_FOLDER / ADAPTER_FILE)
        _save_git(folder / "git")
    return folder


def _sdxl():
    words = [*_LETTERS, *(f"{letter}</w>" for letter in _LETTERS), "<|startoftext|>", "<|endoftext|>"]
    vocabulary = {word: n for n, word in enumerate(words)}
    tokenizer = transformers.CLIPTokenizer(vocab=vocabulary, merges=[], model_max_length=16)
    ends = {"bos_token_id": len(words) - 2, "eos_token_id": len(words) - 1, "pad_token_id": len(words) - 1}
    text = transformers.CLIPTextConfig(**_LAYERS, **ends, vocab_size=len(words), projection_dim=16)
    blocks = {"block_out_channels": (8, 16), "layers_per_block": 1, "norm_num_groups": 2}
    return diffusers.StableDiffusionXLPipeline(
        vae=diffusers.AutoencoderKL(
            **blocks,
            down_block_types=("DownEncoderBlock2D",) * 2,
            up_block_types=("UpDecoderBlock2D",) * 2,
            scaling_factor=0.13025,
        ),
        text_encoder=transformers.CLIPTextModel(text),
        text_encoder_2=transformers.CLIPTextModelWithProjection(text),
        tokenizer=tokenizer,
        tokenizer_2=tokenizer,
        unet=diffusers.UNet2DConditionModel(
            **blocks,
            sample_size=8,
            down_block_types=("DownBlock2D", "CrossAttnDownBlock2D"),
            up_block_types=("CrossAttnUpBlock2D", "UpBlock2D"),
            attention_head_dim=2,
            use_linear_projection=True,
            cross_attention_dim=32,
            addition_embed_type="text_time",
            addition_time_embed_dim=4,
            projection_class_embeddings_input_dim=6 * 4 + 16,
        ),
        scheduler=diffusers.EulerAncestralDiscreteScheduler(
            beta_start=0.00085, beta_end=0.012, beta_schedule="scaled_linear", timestep_spacing="trailing"
        ),
        add_watermarker=False,
    )


def _adapter(unet, embedding):
    """Four image tokens, and a key and a value for every second attention layer: those that see the text."""
    width = unet.config.cross_attention_dim
    projection = {"proj": torch.nn.Linear(embedding, 4 * width), "norm": torch.nn.LayerNorm(width)}
    weights = torch.nn.ModuleDict(projection).state_dict(prefix="image_proj.")
    for number, name in enumerate(unet.attn_processors):
        if name.endswith("attn2.processor"):
            shape = unet.get_submodule(name.removesuffix(".processor")).to_k.weight.shape
            weights |= {f"ip_adapter.{number}.to_{part}_ip.weight": torch.randn(shape) for part in "kv"}
    return dict(weights)


def _save_git(folder):
    words = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *_LETTERS]
    transformers.BertTokenizer(vocab={word: n for n, word in enumerate(words)}).save_pretrained(folder)
    config = transformers.GitConfig(
        vision_config={**_LAYERS, "image_size": 16, "patch_size": 8},
        **_LAYERS,
        vocab_size=len(words),
        bos_token_id=2,
        eos_token_id=3,
        initializer_range=0.5,  # or every picture would get the same caption
    )
    transformers.GitForCausalLM(config).save_pretrained(folder)
