"""`texweave uncrop`."""

import argparse
from typing import Any

from texweave.core.limits import uncrop_margin
from texweave.core.options import PERCENT

from .. import flags, sketching
from ..console import UsageError
from ..parser import Parser, four_numbers
from ..siblings import add_also
from ..work import deliver
from .presets import add_picture, bound, read_picture


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    add_picture(
        parser, "photo.jpg --percent 20 -o wider.jpg", "photo.jpg --margins 80,0,0,0 -o taller.jpg"
    )
    add_also(parser)
    parser.add_argument(
        "--margins", type=four_numbers, metavar="TOP,RIGHT,BOTTOM,LEFT",
        help="how many pixels to add on each side, in place of --percent",
    )  # fmt: skip
    sketching.add_sketch(parser, "the whole result")
    flags.add_tool_options(parser, "uncrop")


def run(args: argparse.Namespace) -> None:
    """Extend the picture."""
    keywords = flags.tool_keywords(args, "uncrop")
    if args.margins:
        if "percent" in keywords:
            raise UsageError("give either --percent or --margins, not both")
        if min(args.margins) < 0:
            raise UsageError(f"--margins must be 0 or more, not {min(args.margins)}")
        keywords["margins"] = args.margins
    picture = read_picture(args)
    if args.sketch:
        keywords["sketch"] = sketching.read_sketch(args.sketch, picture)
    shape = _result_shape(picture.pixels.shape, keywords)
    deliver(args, bound("uncrop", picture, keywords), picture, shape=shape)


def _result_shape(shape: tuple[int, ...], keywords: dict[str, Any]) -> tuple[int, int]:
    """How large the result will be, so that the output's format can be checked first."""
    rows, cols = shape[:2]
    percent = keywords.get(PERCENT.name, PERCENT.default)
    even = (uncrop_margin(rows, percent), uncrop_margin(cols, percent)) * 2
    top, right, bottom, left = keywords.get("margins", even)
    return top + rows + bottom, left + cols + right
