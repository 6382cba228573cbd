"""`texweave synth`."""

import argparse
from collections.abc import Callable, Iterator
from copy import copy
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from texweave import files
from texweave.core import Sources, synthesize
from texweave.core.options import SEED
from texweave.core.shared.checks import check_shape

from .. import flags, inputs, outputs, sampling
from ..console import UsageError
from ..corners import add_corners, corners_of, flatten_maps, flattened
from ..parser import Parser, count, size
from ..siblings import add_also, prepare_siblings, read_sample
from ..wildcards import expand_wildcards
from ..work import deliver

_MOST_VARIANTS = 999  # More is a slip of the finger, which would fill a disk.


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    parser.explain(
        "SAMPLE... (--size WxH | --target-map MAP) -o OUT [OPTIONS]",
        "brick.png --size 512x384 --tile -o wall.png",
        "brick.png --size 512 --also brick-normal.png:wall-normal.png -o wall.png",
        "moss.png --size 512 --variants 4 -o ground.png",
        "street.jpg --corners 40,30,500,90,500,310,40,380 --size 2048 --tile -o wall.png",
        "photo.jpg --sample-map regions.png --target-map sketch.png -o painted.png",
        "lawn.png -x 300 -y 200 -n 9 -o field.png",
        "lawn.npz --size 1024x1024 -o field.png",
    )
    parser.add_argument(
        "samples", nargs="+", type=Path, metavar="SAMPLE",
        help="a picture to copy from, or one model from `texweave analyze`; with several "
        "pictures, give --sample-from and --sample-map once for each",
    )  # fmt: skip
    outputs.add_output(parser)
    parser.add_argument("--size", type=size, metavar="WxH", help="the result's width and height")
    parser.add_argument("-x", type=count, metavar="WIDTH", help="with -y, in place of --size")
    parser.add_argument("-y", type=count, metavar="HEIGHT", help="with -x, in place of --size")
    parser.add_argument(
        "-n", dest="window", metavar="N",
        help="the same as --neighborhood N, with --method wei-levoy unless another is named",
    )  # fmt: skip
    parser.add_argument(
        "--variants", type=count, metavar="N",
        help="make N tiles that differ inside and all join each other, as OUT-1, OUT-2 and so on",
    )  # fmt: skip
    add_corners(parser, "each sample")
    sampling.add_sample_flags(parser)
    add_also(parser, "with several samples, give it once for each, with the same OUT")
    flags.add_tool_options(parser, "synthesize", maps=True)


def run(args: argparse.Namespace) -> None:
    """Grow the samples, or the model."""
    shape, args.samples = _shape(args), expand_wildcards(args.samples)
    from_model = any(files.is_model(path) for path in args.samples)
    keywords = _keywords(args, from_model)
    sampling.check_sample_flags(args, len(args.samples))
    corners = corners_of(args, len(args.samples))
    for variant in _variants(args):
        outputs.check_outputs(variant)
    model = files.load_model(args.samples[0]) if from_model else None
    samples = [files.Picture(model.sample)] if model else [*map(read_sample, args.samples)]
    leader = next((sample for sample in samples if sample.space.channels > 1), samples[0])
    keywords |= sampling.read_sample_flags(args, samples, leader)
    shape = shape or keywords["target_map"].shape[:2]
    if args.target_map:
        inputs.require_size(args.target_map, keywords["target_map"], shape, "the size asked for")
    prepare_siblings(args, samples, corners, [read_sample] * len(samples))
    flatten_maps(keywords, corners)
    samples = [*map(flattened, samples, corners)]
    if not model:
        sampling.hint_at_cutout(args, dict(zip(args.samples, samples, strict=True)))
    source = model or [files.convert_like(sample, leader) for sample in samples]
    seed = keywords.pop(SEED.name, SEED.default)
    tiles = _TileSet(partial(files.spare_no_data(synthesize, *samples), source, shape, **keywords))
    for number, variant in enumerate(_variants(args)):
        grow = partial(tiles.grow, seed=(seed + number) % 2**63)
        deliver(variant, grow, leader, samples, tiles.replay, shape)


class _TileSet:
    """Makes results one after another, of which each later one joins the first."""

    def __init__(self, synthesize: Callable[..., np.ndarray]) -> None:
        self._synthesize = synthesize
        self._first: np.ndarray | None = None
        self._record: Sources | None = None

    def grow(self, **keywords: Any) -> np.ndarray:
        pixels = self._synthesize(joins=self._first, **keywords)
        if self._first is None:
            self._first, self._record = pixels, keywords.get("sources")
        return pixels

    def replay(self, sources: Sources, siblings: list[files.Picture], blend: bool) -> np.ndarray:
        assert self._record is not None
        alike = [files.convert_like(sibling, siblings[0]) for sibling in siblings]
        first = self._record.replay(alike, blend=blend)
        return first if sources is self._record else sources.replay(alike, first, blend=blend)


def _variants(args: argparse.Namespace) -> Iterator[argparse.Namespace]:
    """The arguments for each result, with its number in the name of every output."""
    if args.variants is None:
        yield args
    for number in range(1, (args.variants or 0) + 1):
        variant = copy(args)
        variant.output = str(_numbered(Path(args.output), number))
        variant.also = [each._replace(output=_numbered(each.output, number)) for each in args.also]
        yield variant


def _numbered(path: Path, number: int) -> Path:
    return path.parent / f"{path.stem}-{number}{path.suffix}"


def _shape(args: argparse.Namespace) -> tuple[int, int] | None:
    """(rows, cols), or None if the target map is to give them."""
    if (args.x is None) != (args.y is None) or (args.size and args.x):
        raise UsageError("give the size as either --size WxH or both -x WIDTH and -y HEIGHT")
    shape = (args.y, args.x) if args.x else args.size
    if shape:
        check_shape(shape)
    elif not args.target_map:
        raise UsageError("say how large the result is, with --size WxH or a --target-map")
    return shape


def _keywords(args: argparse.Namespace, from_model: bool) -> dict[str, Any]:
    if from_model and len(args.samples) > 1:
        raise UsageError("a model cannot be mixed with other samples")
    if from_model and args.method not in (None, "wei-levoy"):
        raise UsageError(f"a model works with --method wei-levoy, not {args.method}")
    if from_model and args.corners:
        raise UsageError("a model holds its sample as it is, so it takes no --corners")
    if args.variants is not None:
        if args.tile is False or args.variants > _MOST_VARIANTS:
            raise UsageError(f"--variants makes 1 to {_MOST_VARIANTS} tiles, and implies --tile")
        args.tile = True
    if args.window is not None:
        if args.neighborhood is not None:
            raise UsageError("give either -n or --neighborhood, not both")
        args.neighborhood = args.window
    if args.method is None and (from_model or args.window is not None):
        args.method = "wei-levoy"
    return flags.tool_keywords(args, "synthesize")
