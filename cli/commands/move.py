"""`texweave move`."""

import argparse
from functools import partial

from texweave import core, files

from .. import finding, flags, masking, outputs
from ..console import warn
from ..one_picture import add_picture
from ..parser import Parser, two_numbers
from ..removal import add_refine, read_with_mask, wrap_of
from ..siblings import add_also
from ..work import deliver


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    add_picture(
        parser,
        "photo.jpg --mask dog.png --by 300,-20 -o moved.jpg",
        "photo.jpg --at 640,480 --by=-500,0 --flip across -o moved.jpg",
        "sky.jpg --box 90,60,80,50 --by 200,40 --duplicate --factor 0.6 -o flock.jpg",
        needs="(--mask MASK | --box X,Y,W,H | --at X,Y) --by DX,DY ",
    )
    parser.add_argument(
        "--by", type=two_numbers, required=True, metavar="DX,DY",
        help="how many pixels to move it right and down; negative goes left and up",
    )  # fmt: skip
    group = masking.add_mask_flags(parser, "a picture that is white over the thing", "move")
    finding.add_pointing_flags(group)
    add_refine(parser, "move")
    add_also(parser)
    flags.add_tool_options(parser, "move")


def run(args: argparse.Namespace) -> None:
    """Move the thing."""
    finding.check_finding_flags(args)
    if masking.marks_anything(args) or not finding.wants_finding(args):
        masking.check_mask_flags(args, ", or find it with --at X,Y or --around X,Y,W,H", "move")
    keywords = flags.tool_keywords(args, "move")
    outputs.check_outputs(args)
    with finding.watched(args) as job:
        picture, mask = read_with_mask(args, args.image, warn, job)
    picture = picture.with_pixels(picture.pixels, mask)
    move = files.spare_no_data(core.move, picture)
    deliver(
        args, partial(move, picture.pixels, mask, args.by, **wrap_of(picture) | keywords), picture
    )
