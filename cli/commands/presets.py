"""What the commands share that need one picture and nothing else. Two need no more than this."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from texweave import core, files
from texweave.core.options import FACTOR

from .. import flags, inputs, outputs
from ..parser import Parser
from ..siblings import add_also
from ..work import deliver

_EXAMPLES = {
    "heal-transparency": "erased.png -o whole.png",
    "enlarge": "small.png --factor 3 -o large.png",
}


def add_picture(parser: Parser, *examples: str, needs: str = "") -> None:
    """Declare the picture and the output. The usage line shows what else the command `needs`."""
    parser.explain(f"IMAGE {needs}-o OUT [OPTIONS]", *examples)
    parser.add_argument("image", type=Path, metavar="IMAGE", help="the picture")
    outputs.add_output(parser)


def read_picture(args: argparse.Namespace) -> files.Picture:
    """Read the picture, once it is known that the output can be written."""
    outputs.check_outputs(args)
    return inputs.read(args.image)


def bound(tool: str, picture: files.Picture, keywords: dict[str, Any]) -> partial[Any]:
    """The core function `tool`, given the picture and its keywords."""
    return partial(files.spare_no_data(getattr(core, tool), picture), picture.pixels, **keywords)


def configure(parser: Parser) -> None:
    """Declare the arguments of heal-transparency or enlarge."""
    command = parser.get_default("command")
    add_picture(parser, _EXAMPLES[command])
    if command != "enlarge":  # It adds detail and copies no pixel, so there is nothing to replay.
        add_also(parser)
    flags.add_tool_options(parser, command.replace("-", "_"))


def run(args: argparse.Namespace) -> None:
    """Call the core function that the command is named after."""
    tool = args.command.replace("-", "_")
    keywords = flags.tool_keywords(args, tool)
    picture = read_picture(args)
    factor = keywords.get(FACTOR.name, FACTOR.default) if tool == "enlarge" else 1
    shape = tuple(round(side * factor) for side in picture.pixels.shape[:2])
    deliver(args, bound(tool, picture, keywords), picture, shape=shape, copies=tool != "enlarge")
