"""What the plug-in and the engine say to each other: a line of JSON, then raw pixels."""

import json
import struct
from collections.abc import Mapping
from typing import IO, Any, NamedTuple

VERSION = 1
"""The version of these messages and of the manifest. Both ends check it."""

MANIFEST = "texweave.json"
"""The file beside the plug-in that records the engine and declares the procedures."""

DELIVERED = "delivered"
"""In place of a tool: GIMP has the editor's picture."""

DOWNLOAD = "download"
"""In place of a tool: the user has agreed to download the `model` that an error offered."""

TYPE_CODES = {"u8": "B", "u16": "H", "u32": "I", "half": "e", "float": "f", "double": "d"}
"""The code that `struct` and numpy have for a channel's type, by babl's name for it."""


class Block(NamedTuple):
    """A rectangle of pixels: row by row, channels interleaved, in this machine's byte order."""

    width: int
    height: int
    channels: int
    type: str
    data: bytes


def send(
    stream: IO[bytes], message: Mapping[str, Any], blocks: Mapping[str, Block] | None = None
) -> None:
    """Write one message and its named blocks."""
    blocks = blocks or {}
    header = {**message, "blocks": {name: block[:4] for name, block in blocks.items()}}
    stream.write(json.dumps(header).encode() + b"\n")
    for block in blocks.values():
        stream.write(block.data)
    stream.flush()


def receive(stream: IO[bytes]) -> tuple[dict[str, Any], dict[str, Block]]:
    """Read one message and its blocks. Raise EOFError if the other end has gone."""
    line = stream.readline()
    while line and not line.startswith(b"{"):  # Python's start-up files may print something.
        line = stream.readline()
    if not line.endswith(b"\n"):
        raise EOFError
    message = json.loads(line)
    blocks = {}
    for name, (width, height, channels, kind) in message.pop("blocks").items():
        size = width * height * channels * struct.calcsize(TYPE_CODES[kind])
        blocks[name] = Block(width, height, channels, kind, stream.read(size))
        if len(blocks[name].data) != size:
            raise EOFError
    return message, blocks
