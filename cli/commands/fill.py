"""`texweave fill`."""

import argparse
from functools import partial
from pathlib import Path

import numpy as np

from texweave import files
from texweave.core import Sources, fill
from texweave.core.shared.pixels import has_alpha

from .. import flags, inputs, masking, outputs, sampling
from ..console import warn
from ..corners import add_corners, corners_of, flatten_maps, flattened
from ..parser import Once, Parser
from ..siblings import add_also, prepare_siblings, read_sample
from ..work import deliver


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    parser.explain(
        "IMAGE --mask MASK --sample SAMPLE -o OUT [OPTIONS]",
        "wall.png --mask crack.png --sample brick.png -o mended.png",
        "garden.jpg --box 200,340,300,120 --sample lawn.png --seed 2 -o greener.jpg",
    )
    parser.add_argument("image", type=Path, metavar="IMAGE", help="the picture to fill")
    parser.add_argument(
        "--sample", type=Path, action=Once, required=True, help="the picture to copy from"
    )
    outputs.add_output(parser)
    masking.add_mask_flags(parser)
    add_corners(parser, "the sample")
    sampling.add_sample_flags(parser)
    add_also(parser, "give it twice with the same OUT: IMAGE's sibling, then SAMPLE's")
    flags.add_tool_options(parser, "fill", maps=True)


def run(args: argparse.Namespace) -> None:
    """Fill the mask from the sample."""
    keywords = flags.tool_keywords(args, "fill")
    masking.check_mask_flags(args)
    sampling.check_sample_flags(args, samples=1)
    corners = corners_of(args, 1)
    outputs.check_outputs(args)
    picture, sample = inputs.read(args.image), read_sample(args.sample)
    mask = masking.build_mask(args, picture)
    keywords |= sampling.read_sample_flags(args, [sample], picture)
    if args.target_map:
        inputs.require_size(args.target_map, keywords["target_map"], mask.shape, args.image)
    prepare_siblings(args, [picture, sample], [None, *corners], [inputs.read, read_sample])
    flatten_maps(keywords, corners)
    sample = flattened(sample, corners[0])
    if keywords.get("tile"):
        _warn_of_open_edges(mask, keywords.get("axes", "both"))
    sampling.hint_at_cutout(args, {args.sample: sample} if has_alpha(picture.pixels) else {})
    spared = files.spare_no_data(fill, picture, sample)
    tool = partial(spared, picture.pixels, mask, files.convert_like(sample, picture), **keywords)
    deliver(args, tool, picture.with_pixels(picture.pixels, mask), [picture, sample], _replay)


def _replay(sources: Sources, siblings: list[files.Picture], blend: bool) -> np.ndarray:
    picture, sample = siblings
    return sources.replay(files.convert_like(sample, picture), onto=picture.pixels, blend=blend)


def _warn_of_open_edges(mask: np.ndarray, axes: str) -> None:
    """Two opposite edge pixels can be made to join only if one of them may change."""
    pairs = {
        "down": ("top and bottom", mask[[0, -1]]),
        "across": ("left and right", mask.T[[0, -1]]),
    }
    names = [
        name
        for axis, (name, edges) in pairs.items()
        if axes in (axis, "both") and not edges.any(axis=0).all()
    ]
    if names:
        warn(
            f"--tile changes only masked pixels, so the {' or the '.join(names)} edges may not "
            "join; `texweave tile` makes a whole picture seamless"
        )
