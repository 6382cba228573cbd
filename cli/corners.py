"""`--corners`: making a picture flat before it is used, with all that lies over it."""

import argparse
import re
from typing import Any

from texweave import files
from texweave.core.job import Job
from texweave.core.tools.rectify import flattening, rectify
from texweave.files.measurements import is_id_map
from texweave.files.no_data import find_voids

from . import interrupt
from .console import UsageError
from .parser import Parser

Corners = tuple[tuple[float, float], ...]


def add_corners(parser: Parser, picture: str) -> None:
    """Add `--corners`, which gives a list. `picture` says what they lie in."""
    parser.add_argument(
        "--corners", type=_parse, action="append", default=[], metavar="X,Y,X,Y,X,Y,X,Y",
        help=f"the top left, top right, bottom right and bottom left of a rectangle in {picture}, "
        "such as a wall seen at an angle, which is made flat first",
    )  # fmt: skip


def corners_of(args: argparse.Namespace, pictures: int) -> list[Corners | None]:
    """The corners in each of so many pictures."""
    if args.corners and len(args.corners) != pictures:
        raise UsageError(
            f"give --corners once for each sample: {pictures}, not {len(args.corners)}"
        )
    return args.corners or [None] * pictures


def flattened(
    picture: files.Picture, corners: Corners | None, exact: bool = False
) -> files.Picture:
    """The rectangle within `corners`, if there are any. No IDs or voids are blended."""
    if corners is None:
        return picture
    exact = exact or is_id_map(picture) or find_voids(picture.pixels, picture) is not None
    alpha, cancel = not picture.cmyk, interrupt.requested
    flat = rectify(picture.pixels, corners, exact=exact, alpha=alpha, cancel=cancel)
    return picture.with_pixels(flat)


def flatten_maps(keywords: dict[str, Any], corners: list[Corners | None]) -> None:
    """Make the masks and maps over the samples in `keywords` as flat as the samples."""
    for name in {"sample_from", "sample_map"} & keywords.keys():
        keywords[name] = [
            values if own is None else flattening(own, values.shape, Job()).map(values)
            for values, own in zip(keywords[name], corners, strict=True)
        ]


def _parse(text: str) -> Corners:
    numbers = re.split(r"[\s,]+", text.strip())
    if len(numbers) != 8 or not all(re.fullmatch(r"-?\d{1,9}(\.\d*)?", each) for each in numbers):
        raise argparse.ArgumentTypeError(
            f"must be eight numbers, such as 40,30,500,90,500,310,40,380, not {text!r}"
        )
    return tuple(zip(map(float, numbers[::2]), map(float, numbers[1::2]), strict=True))
