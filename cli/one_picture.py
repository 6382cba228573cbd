"""What the commands share that need one picture and nothing else."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from texweave import core, files

from . import inputs, outputs
from .parser import Parser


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
