"""`texweave straighten`."""

import argparse
from functools import partial
from pathlib import Path

from texweave import core, files
from texweave.core.options import ANGLE
from texweave.files.geometry import reframed
from texweave.files.measurements import is_id_map

from .. import flags, outputs
from ..one_picture import add_picture, read_picture
from ..parser import Parser
from ..work import compute


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    add_picture(
        parser,
        "photo.jpg --angle 2.5 -o level.jpg",
        "photo.jpg --angle -4 --crop -o level.jpg",
        needs="--angle DEGREES ",
    )
    parser.add_argument("--angle", required=True, metavar="DEGREES", help=ANGLE.help)
    parser.set_defaults(also=[])
    flags.add_tool_options(parser, "straighten")


def run(args: argparse.Namespace) -> None:
    """Turn the picture."""
    keywords = flags.given(args, [ANGLE]) | flags.tool_keywords(args, "straighten")
    picture = read_picture(args)
    straighten = partial(files.spare_no_data(core.straighten, picture), picture.pixels)
    pixels = compute(args, straighten, exact=is_id_map(picture), alpha=not picture.cmyk, **keywords)
    result = reframed(picture, pixels) if keywords["angle"] else picture
    outputs.write(Path(args.output), result, quality=args.output_quality)
