"""An order on the pipe to the renderer: a line of JSON, and then the bytes of any pictures in it."""

import json
from collections.abc import Iterator
from typing import IO

from twin_hardware.screen.player import Message


def write_order(pipe: IO[bytes], order: Message) -> None:
    pixels = order.get("pixels", ())
    pipe.write(json.dumps(order | {"pixels": [len(picture) for picture in pixels]}).encode() + b"\n")
    pipe.writelines(pixels)


def read_orders(pipe: IO[bytes]) -> Iterator[Message]:
    """Ends with the pipe. An order that was cut short is left out."""
    for line in pipe:
        order = json.loads(line)
        pixels = [pipe.read(size) for size in order["pixels"]]
        if [len(picture) for picture in pixels] == order["pixels"]:
            yield order | {"pixels": pixels}
