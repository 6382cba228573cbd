"""What the plug-in and the engine say to each other: a line of JSON, then raw pixels."""

import json
from collections.abc import Mapping
from typing import IO, Any, NamedTuple

VERSION = 1
"""The version of these messages and of the manifest. Both ends check it."""

MANIFEST = "texweave.json"
"""The file beside the plug-in that records the engine and declares the procedures."""

SAMPLE_BYTES = {"u8": 1, "u16": 2, "u32": 4, "half": 2, "float": 4, "double": 8}
"""The size of one channel of one pixel, by babl's name for its type."""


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
        size = width * height * channels * SAMPLE_BYTES[kind]
        blocks[name] = Block(width, height, channels, kind, stream.read(size))
        if len(blocks[name].data) != size:
            raise EOFError
    return message, blocks
