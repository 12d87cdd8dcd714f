"""The paper's generator: SDXL or SDXL-Turbo, steered by an image embedding through IP-Adapter."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import torch

from twin.errors import InputError
from twin.inputs.extras import require
from twin.inputs.progress import steps
from twin.learn import hub
from twin.learn.image_features import CLIP, unit_length
from twin.learn.reconstruction.generator import Pictures, Values, as_pictures, as_planes
from twin.learn.reconstruction.models import ADAPTER_FILE, ADAPTER_FOLDER, Sampling
from twin.learn.training import Keep, device, tensor

_BATCH = 4


class Sdxl:
    """Models are hub names or folders. `strength` is the share of the steps that are taken from a start."""

    def __init__(self, sampling: Sampling, adapter: str, strength: float) -> None:
        if int(sampling.steps * strength) < 1:
            raise InputError(f"strength must be at least {1 / sampling.steps:g} for {sampling.steps} steps.")
        diffusers, self._place = require("diffusers", "learn"), device()
        self._dtype = torch.float16 if self._place.type == "cuda" else torch.float32
        self._from_noise = hub.load(
            diffusers.StableDiffusionXLPipeline.from_pretrained,
            sampling.model,
            key="generator_model",
            dtype=self._dtype,
            use_safetensors=True,
            add_watermarker=False,
        )
        hub.load(self._load_adapter, adapter, key="adapter")
        self._from_noise.to(self._place)
        self._from_start = diffusers.StableDiffusionXLImg2ImgPipeline(
            **self._from_noise.components, add_watermarker=False
        )
        for pipeline in (self._from_noise, self._from_start):
            pipeline.set_progress_bar_config(disable=True)
        # SDXL's autoencoder overflows in half precision, so it is called here and not by the pipelines.
        self._vae = self._from_noise.vae.float()
        self._sampling, self._strength = sampling, strength
        self._side = self._from_noise.default_sample_size * self._from_noise.vae_scale_factor
        self._shown_side, self._length = self._side, 1.0

    def _load_adapter(self, source: str, **options: Any) -> None:
        self._from_noise.load_ip_adapter(
            source, ADAPTER_FOLDER, ADAPTER_FILE, image_encoder_folder=None, **options
        )

    def fit(self, pictures: Pictures, embeddings: Values, keep: Keep | None = None) -> None:
        """Nothing is trained. The adapter expects embeddings at their own length, which the prior drops."""
        wanted = self._from_noise.unet.encoder_hid_proj.image_projection_layers[0].image_embeds.in_features
        if embeddings.shape[1] != wanted:
            raise InputError(
                f"image_model: it gives {embeddings.shape[1]} numbers, but the adapter takes {wanted}. "
                f"Give the model that the adapter was trained with; for the published one, {CLIP}."
            )
        self._shown_side, self._length = pictures.shape[1], float(np.linalg.norm(embeddings, axis=1).mean())

    @torch.no_grad()
    def encode(self, pictures: Pictures) -> Values:
        latents = [
            self._vae.encode(as_planes(pictures[rows], self._side).to(self._place)).latent_dist.mode().cpu()
            for rows in steps(_batches(len(pictures)), "Encoding pictures")
        ]
        return (torch.cat(latents) * self._vae.config.scaling_factor).numpy()

    @torch.no_grad()
    def decode(self, latents: Values) -> Pictures:
        unscaled = latents / self._vae.config.scaling_factor
        planes = (self._vae.decode(tensor(unscaled[rows], self._place)) for rows in _batches(len(latents)))
        return np.concatenate([as_pictures(part.sample, self._shown_side) for part in planes])

    def draw(
        self, embeddings: Values, seed: int, start: Values | None = None, prompts: Sequence[str] = ()
    ) -> Pictures:
        """One at a time: the pipelines would steer every picture of a batch by all of its embeddings."""
        texts, noise = list(prompts) or [""] * len(embeddings), torch.Generator().manual_seed(seed)
        latents = [
            self._sample(embeddings[n], texts[n], None if start is None else start[n], noise)
            for n in steps(range(len(embeddings)), "Drawing pictures")
        ]
        return self.decode(np.concatenate(latents))

    def _sample(self, embedding: Values, prompt: str, start: Values | None, noise: torch.Generator) -> Values:
        steering = tensor(unit_length(embedding) * self._length, self._place).to(self._dtype)[None, None]
        if self._sampling.text_guidance > 1:  # the pipeline then wants the unconditioned half first
            steering = torch.cat([torch.zeros_like(steering), steering])
        options = {
            "prompt": prompt,
            "ip_adapter_image_embeds": [steering],
            "num_inference_steps": self._sampling.steps,
            "guidance_scale": self._sampling.text_guidance,
            "generator": noise,
            "output_type": "latent",
        }
        if start is None:
            return self._from_noise(**options).images.float().cpu().numpy()
        drawn = self._from_start(image=tensor(start[None]), strength=self._strength, **options)
        return drawn.images.float().cpu().numpy()


def _batches(count: int) -> list[slice]:
    return [slice(n * _BATCH, (n + 1) * _BATCH) for n in range(math.ceil(count / _BATCH))]
