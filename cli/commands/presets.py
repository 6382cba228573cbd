"""The tools that need one picture and nothing else: heal-transparency, uncrop, tile, enlarge."""

import argparse
from functools import partial
from pathlib import Path
from typing import Any

from texweave import core, files
from texweave.core.limits import uncrop_margin
from texweave.core.options import FACTOR, PERCENT

from .. import flags, inputs, outputs, sketching
from ..console import UsageError
from ..parser import Parser, four_numbers
from ..siblings import add_also
from ..work import deliver

_EXAMPLES = {
    "heal-transparency": ("erased.png -o whole.png",),
    "uncrop": ("photo.jpg --percent 20 -o wider.jpg", "photo.jpg --margins 80,0,0,0 -o taller.jpg"),
    "tile": (
        "gravel.png -o seamless.png",
        "frieze.png --axes across --also frieze-normal.png:strip-normal.png -o strip.png",
    ),
    "enlarge": ("small.png --factor 3 -o large.png",),
}


def configure(parser: Parser) -> None:
    """Declare the arguments of whichever of them `parser` is for."""
    command = parser.get_default("command")
    parser.explain("IMAGE -o OUT [OPTIONS]", *_EXAMPLES[command])
    parser.add_argument("image", type=Path, metavar="IMAGE", help="the picture")
    outputs.add_output(parser)
    if command != "enlarge":  # It adds detail and copies no pixel, so there is nothing to replay.
        add_also(parser)
    if command == "uncrop":
        parser.add_argument(
            "--margins", type=four_numbers, metavar="TOP,RIGHT,BOTTOM,LEFT",
            help="how many pixels to add on each side, in place of --percent",
        )  # fmt: skip
        sketching.add_sketch(parser, "the whole result")
    flags.add_tool_options(parser, command.replace("-", "_"))


def run(args: argparse.Namespace) -> None:
    """Call the core function that the command is named after."""
    tool = args.command.replace("-", "_")
    keywords = flags.tool_keywords(args, tool)
    if getattr(args, "margins", None):
        if "percent" in keywords:
            raise UsageError("give either --percent or --margins, not both")
        if min(args.margins) < 0:
            raise UsageError(f"--margins must be 0 or more, not {min(args.margins)}")
        keywords["margins"] = args.margins
    outputs.check_outputs(args)
    picture = inputs.read(args.image)
    if getattr(args, "sketch", None):
        keywords["sketch"] = sketching.read_sketch(args.sketch, picture)
    call = partial(files.spare_no_data(getattr(core, tool), picture), picture.pixels, **keywords)
    deliver(args, call, picture, shape=_result_shape(tool, picture.pixels.shape, keywords))


def _result_shape(tool: str, shape: tuple[int, ...], keywords: dict[str, Any]) -> tuple[int, ...]:
    """About how large the result will be, so that the output's format can be checked first."""
    rows, cols = shape[:2]
    if tool == "uncrop":
        percent = keywords.get(PERCENT.name, PERCENT.default)
        even = (uncrop_margin(rows, percent), uncrop_margin(cols, percent)) * 2
        top, right, bottom, left = keywords.get("margins", even)
        return top + rows + bottom, left + cols + right
    factor = keywords.get(FACTOR.name, FACTOR.default) if tool == "enlarge" else 1
    return round(rows * factor), round(cols * factor)
