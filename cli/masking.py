"""The flags that give a mask: a file, boxes and painted colours."""

import argparse
from collections.abc import Callable, Sequence
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from texweave import files
from texweave.core.shared.masks import grow
from texweave.files.masks import check_mask_size, decode_mask

from .console import UsageError, warn
from .parser import Once, Parser, four_numbers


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
