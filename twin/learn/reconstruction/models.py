"""The published models of the pipeline, by their names on the hub. Importing this does not import torch."""

from dataclasses import dataclass

JUDGE = "microsoft/resnet-50"
ADAPTER = "h94/IP-Adapter"
ADAPTER_FOLDER, ADAPTER_FILE = "sdxl_models", "ip-adapter_sdxl_vit-h.safetensors"


@dataclass(frozen=True)
class Sampling:
    model: str
    steps: int
    text_guidance: float


SDXL = {
    "sdxl": Sampling("stabilityai/stable-diffusion-xl-base-1.0", 10, 5.0),
    "sdxl-turbo": Sampling("stabilityai/sdxl-turbo", 4, 0.0),  # distilled to need no guidance
}
