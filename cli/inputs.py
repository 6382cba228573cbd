"""Pictures, masks and maps from the files and flags that name them."""

import argparse
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from texweave import files
from texweave.core.shared.checks import size_text
from texweave.core.shared.masks import grow
from texweave.core.shared.pixels import visible
from texweave.core.stating.samples import looks_cut_out
from texweave.files.masks import check_mask_size, decode_mask

from .console import CommandError, UsageError, warn
from .parser import Once, Parser, four_numbers


def read(path: Path, note: Callable[[str], None] = warn) -> files.Picture:
    """Read a picture, and pass on what its reader had to say."""
    picture = files.read_image(path)
    for text in picture.notes:
        note(f"{path}: {text}")
    return picture


def read_plain(path: Path) -> np.ndarray:
    """A picture's pixels as grey or sRGB, for a result that will carry no profile."""
    return plain(read(path))


def plain(picture: files.Picture) -> np.ndarray:
    """As `read_plain`, for a picture that has been read."""
    bare = files.Picture(np.zeros((1, 1) if is_gray(picture) else (1, 1, 3), np.uint8))
    return files.convert_like(picture, bare)


def is_gray(picture: files.Picture) -> bool:
    """Whether `picture` has one channel, besides any alpha."""
    return np.atleast_3d(picture.pixels).shape[2] < 3


def require_size(path: Path, array: np.ndarray, shape: tuple[int, ...], owner: object) -> None:
    """Refuse `array`, read from `path`, unless it is as large as the picture named `owner`."""
    if array.shape[:2] != tuple(shape[:2]):
        raise CommandError(f"{path} is {size_text(array.shape)}, but {owner} is {size_text(shape)}")


def add_mask_flags(
    parser: Parser, mask_help: str = "a picture that is white where to fill", verb: str = "fill"
) -> Any:
    """Add three ways to say what to `verb`, and two to adjust it. Return their group."""
    group = parser.add_argument_group(f"what to {verb} (all that you give is added together)")
    group.add_argument("--mask", type=Path, action=Once, help=mask_help)
    group.add_argument(
        "--box", type=four_numbers, action="append", default=[], metavar="X,Y,W,H",
        help="a rectangle, in pixels from the top left, or from the right or bottom edge if it "
        "lies wholly at negative X or Y; repeat it for several",
    )  # fmt: skip
    group.add_argument(
        "--mask-color", action="append", default=[], metavar="COLOR",
        help="the colour that the object is painted over with in the picture, such as '#ff00ff'; "
        "repeat it for several",
    )  # fmt: skip
    group.add_argument("--invert-mask", action="store_true", help=f"{verb} the rest instead")
    add_grow(group)
    return group


def add_grow(group: Any) -> None:
    """Add `--grow`."""
    group.add_argument(
        "--grow", type=int, default=0, metavar="N",
        help="widen the mask by N pixels, to take in an object's fringe; negative narrows it",
    )  # fmt: skip


def marks_anything(args: argparse.Namespace) -> bool:
    """Whether any of the flags of `add_mask_flags` says what to fill."""
    return bool(args.mask is not None or args.box or args.mask_color)


def check_mask_flags(args: argparse.Namespace, other_ways: str = "", verb: str = "fill") -> None:
    """Refuse a command line that does not say what to `verb`, or could suit no picture."""
    if not marks_anything(args):
        ways = "--mask FILE, --box X,Y,W,H or --mask-color COLOR"
        raise UsageError(f"say what to {verb}, with {ways}{other_ways}")
    for *_, width, height in args.box:
        files.mask_from_box((1, 1), 0, 0, width, height)
    for color in args.mask_color:
        files.mask_from_color(files.Picture(np.zeros((1, 1), np.uint8)), color)


def build_mask(
    args: argparse.Namespace,
    picture: files.Picture,
    note: Callable[[str], None] = warn,
    painted: np.ndarray | None = None,
    found: Sequence[np.ndarray] = (),
) -> np.ndarray:
    """The union of all that `add_mask_flags` marks on `picture`, inverted and grown as asked.

    `painted` is what `--mask` holds, if that has been read already. `found` are further masks.
    """
    shape = picture.pixels.shape[:2]
    parts = [*found, *(box_mask(shape, *box) for box in args.box)]
    for color in args.mask_color:
        parts.append(files.mask_from_color(picture, color))
        if not parts[-1].any():
            note(f"nothing is painted in the colour {color}")
    if args.mask is not None:
        parts.append(decode_mask(args.mask) if painted is None else painted)
        check_mask_size(args.mask, parts[-1], shape)
    mask = reduce(np.maximum, parts)
    if args.invert_mask:
        mask = ~mask if mask.dtype == bool else 1 - mask
    if args.grow:
        mask = grow(mask, args.grow)
    if marks_anything(args) and not mask.all():  # Inverting would not help a full or a found mask.
        for text in files.mask_notes(mask):
            note(text)
    return mask


def box_mask(shape: tuple[int, ...], x: int, y: int, width: int, height: int) -> np.ndarray:
    """One `--box`. Wholly negative columns or rows count from the far edge, to suit any size."""
    rows, cols = shape
    left, top = x + cols * (x + width <= 0), y + rows * (y + height <= 0)
    if left + width <= 0 or top + height <= 0 or left >= cols or top >= rows:
        left, top = x, y  # The error then names the box as it was typed.
    return files.mask_from_box(shape, left, top, width, height)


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
