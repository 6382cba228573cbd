"""`texweave select`."""

import argparse
from functools import reduce
from pathlib import Path

import numpy as np

from texweave import files
from texweave.core.job import watch
from texweave.core.shared.masks import grow

from .. import finding, inputs, interrupt, masking, outputs
from ..console import UsageError, progress_bar, warn
from ..parser import Parser


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    parser.explain(
        "IMAGE (--at X,Y | --around X,Y,W,H | --dust) -o MASK [OPTIONS]",
        "photo.jpg --at 640,480 -o mask.png",
        "photo.jpg --at 640,480 --at 700,820 --not-at 600,500 -o mask.png",
        "photo.jpg --around 500,300,280,560 -o mask.png",
        "sky.jpg --dust --sensitivity 0.7 -o dust.png",
    )
    parser.add_argument("image", type=Path, metavar="IMAGE", help="the photo")
    outputs.add_output(parser, "the mask, white where selected; PNG keeps it exact", picture=False)
    group = parser.add_argument_group("what to select (things need `texweave download select`)")
    finding.add_finding_flags(group)
    masking.add_grow(group)


def run(args: argparse.Namespace) -> None:
    """Make the mask and save it."""
    finding.check_finding_flags(args)
    if not finding.wants_finding(args):
        raise UsageError(f"say what to select, with {finding.FINDING_FLAGS}")
    outputs.check_outputs(args)
    picture = inputs.read(args.image)
    files.check_output(args.output, picture.pixels.shape[:2])
    with progress_bar(args.command) as progress:
        masks = finding.find_masks(args, picture, warn, watch(progress, interrupt.requested))
    for loss in files.write_mask(args.output, grow(reduce(np.maximum, masks), args.grow)):
        warn(f"{args.output}: {loss}")
