"""`texweave style`."""

import argparse
from functools import partial
from pathlib import Path

from texweave import files
from texweave.core import style

from .. import flags, inputs, outputs
from ..parser import Once, Parser
from ..siblings import add_also
from ..work import deliver


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    parser.explain(
        "IMAGE --sample SAMPLE -o OUT [OPTIONS]",
        "portrait.jpg --sample canvas.png -o painted.jpg",
        "portrait.jpg --sample gravel.png --match brightness --strength 0.8 -o mosaic.jpg",
    )
    parser.add_argument("image", type=Path, metavar="IMAGE", help="the picture to redraw")
    parser.add_argument(
        "--sample", type=Path, action=Once, required=True, help="the texture to draw it in"
    )
    outputs.add_output(parser)
    add_also(parser, "IN goes with SAMPLE; repeat it for several")
    flags.add_tool_options(parser, "style")


def run(args: argparse.Namespace) -> None:
    """Redraw the picture."""
    keywords = flags.tool_keywords(args, "style")
    outputs.check_outputs(args)
    picture, sample = inputs.read(args.image), inputs.read(args.sample)
    spared = files.spare_no_data(style, picture, sample)
    tool = partial(spared, picture.pixels, files.convert_like(sample, picture), **keywords)
    deliver(args, tool, picture, [sample], copies=False)
