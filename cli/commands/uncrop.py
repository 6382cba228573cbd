"""`texweave uncrop`."""

import argparse
import re
from pathlib import Path
from typing import Any

from texweave.core.limits import aspect_margins, uncrop_margin
from texweave.core.options import PERCENT

from .. import flags, sampling, sketching
from ..console import UsageError, warn
from ..one_picture import add_picture, bound, read_picture
from ..parser import Once, Parser, four_numbers
from ..siblings import add_also
from ..work import deliver


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    add_picture(
        parser,
        "photo.jpg --percent 20 -o wider.jpg",
        "photo.jpg --margins 80,0,0,0 -o taller.jpg",
        "photo.jpg --aspect 16:9 --sample-from backdrop.png -o wide.jpg",
    )
    add_also(parser)
    parser.add_argument(
        "--margins", type=four_numbers, metavar="TOP,RIGHT,BOTTOM,LEFT",
        help="how many pixels to add on each side, in place of --percent",
    )  # fmt: skip
    parser.add_argument(
        "--aspect", type=_ratio, metavar="W:H",
        help="extend two opposite sides until the picture has this shape, such as 4:5 or 16:9",
    )  # fmt: skip
    parser.add_argument(
        "--sample-from", type=Path, action=Once, metavar="MASK",
        help="a mask, white where pixels may be copied",
    )  # fmt: skip
    sketching.add_sketch(parser, "the whole result")
    flags.add_tool_options(parser, "uncrop")


def run(args: argparse.Namespace) -> None:
    """Extend the picture."""
    keywords = flags.tool_keywords(args, "uncrop")
    ways = [way for way in ("percent", "margins", "aspect") if getattr(args, way) is not None]
    if len(ways) > 1:
        raise UsageError(f"give either --{ways[0]} or --{ways[1]}, not both")
    if args.margins:
        if min(args.margins) < 0:
            raise UsageError(f"--margins must be 0 or more, not {min(args.margins)}")
        keywords["margins"] = args.margins
    picture = read_picture(args)
    if args.aspect:
        keywords["margins"] = aspect_margins(picture.pixels.shape[:2], args.aspect)
        if not any(keywords["margins"]):
            warn(f"{args.image} has that shape already")
    if args.sample_from:
        keywords["sample_from"] = sampling.read_sampling_area(args.sample_from, picture)
    if args.sketch:
        keywords["sketch"] = sketching.read_sketch(args.sketch, picture)
    shape = _result_shape(picture.pixels.shape, keywords)
    deliver(args, bound("uncrop", picture, keywords), picture, shape=shape)


def _ratio(text: str) -> float:
    """Parse WIDTH:HEIGHT, or one number."""
    side = r"(\d{1,6}(?:\.\d{1,6})?)"
    match = re.fullmatch(f"{side}(?:[:/x]{side})?", text)
    if not match or 0 in (sides := (float(match[1]), float(match[2] or 1))):
        raise argparse.ArgumentTypeError(f"must be WIDTH:HEIGHT, such as 16:9, not {text!r}")
    return sides[0] / sides[1]


def _result_shape(shape: tuple[int, ...], keywords: dict[str, Any]) -> tuple[int, int]:
    """How large the result will be, so that the output's format can be checked first."""
    rows, cols = shape[:2]
    percent = keywords.get(PERCENT.name, PERCENT.default)
    even = (uncrop_margin(rows, percent), uncrop_margin(cols, percent)) * 2
    top, right, bottom, left = keywords.get("margins", even)
    return top + rows + bottom, left + cols + right
