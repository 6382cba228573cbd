"""The flags that say where to copy from: sampling areas and maps."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from texweave import files
from texweave.core.shared.pixels import visible
from texweave.core.stating.samples import looks_cut_out

from .console import UsageError, warn
from .inputs import require_size
from .parser import Once, Parser


def read_sampling_area(path: Path | None, picture: files.Picture) -> np.ndarray | None:
    """The `--sample-from` mask over `picture`, if there is one."""
    return None if path is None else files.read_mask(path, picture.pixels.shape[:2])


def add_map_kind(group: Any) -> None:
    """Add `--map-kind`, for when the guess from a map's content is wrong."""
    group.add_argument(
        "--map-kind", choices=("auto", "labels", "continuous"), default="auto",
        metavar="auto|labels|continuous",
        help="read maps as regions of flat colour, or as smooth values such as depth",
    )  # fmt: skip


def add_sample_flags(parser: Parser) -> None:
    """Add the flags that say where in the samples to copy from. Each gives a list of paths."""
    group = parser.add_argument_group("where to copy from")
    group.add_argument(
        "--sample-from", type=Path, action="append", default=[], metavar="MASK",
        help="a mask over the sample, white where it may be copied",
    )  # fmt: skip
    group.add_argument(
        "--sample-map", type=Path, action="append", default=[], metavar="MAP",
        help="the regions of the sample: flat colours, or smooth values such as depth",
    )  # fmt: skip
    group.add_argument(
        "--target-map", type=Path, action=Once, metavar="MAP",
        help="where those regions go in the result; transparent parts may be anything",
    )  # fmt: skip
    add_map_kind(group)


def check_sample_flags(args: argparse.Namespace, samples: int) -> None:
    """Refuse a map without its partner, or masks and maps that are not one to a sample."""
    if bool(args.sample_map) != bool(args.target_map):
        raise UsageError("--sample-map and --target-map go together; give both or neither")
    for name, paths in (("--sample-map", args.sample_map), ("--sample-from", args.sample_from)):
        if paths and len(paths) != samples:
            raise UsageError(f"give {name} once for each sample: {samples}, not {len(paths)}")


def read_sample_flags(
    args: argparse.Namespace, samples: Sequence[files.Picture], result: files.Picture
) -> dict[str, Any]:
    """The core's keywords for `add_sample_flags`, with a mask and a map for each of `samples`.

    The samples will be converted to the colour space of `result`.
    """
    keywords: dict[str, Any] = {}
    if args.sample_from:
        keywords["sample_from"] = [*map(read_sampling_area, args.sample_from, samples)]
    if result.cmyk:  # CMYK has no alpha to tell the core what is hidden.
        areas = keywords.get("sample_from", [True] * len(samples))
        keywords["sample_from"] = [
            visible(sample.pixels, not sample.cmyk) & (area > 0)
            for sample, area in zip(samples, areas, strict=True)
        ]
    if args.target_map:
        *maps, target = files.read_maps([*args.sample_map, args.target_map], kind=args.map_kind)
        for path, array, sample in zip(args.sample_map, maps, samples, strict=True):
            require_size(path, array, sample.pixels.shape, "its sample")
        keywords |= {"sample_map": maps, "target_map": target}
    return keywords


def hint_at_cutout(args: argparse.Namespace, samples: Mapping[Path, files.Picture]) -> None:
    """Point to `--cutout`, unless it was decided, if a sample has transparency all through it."""
    for path, sample in samples.items():
        if args.cutout is None and not sample.cmyk and looks_cut_out(sample.pixels):
            warn(f"{path} looks like a cut-out, and will grow solid; --cutout keeps its gaps")
