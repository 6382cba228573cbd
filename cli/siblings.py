"""`--also IN:OUT`: repeat a result's copying on aligned pictures, such as normal maps."""

import argparse
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from texweave import files
from texweave.files.measurements import holds_labels
from texweave.files.textures import as_sample

from .console import UsageError
from .corners import Corners, flattened
from .inputs import read, require_size
from .parser import Parser


class Sibling(NamedTuple):
    """One `--also`, and its picture if that has been prepared already."""

    input: Path
    output: Path
    picture: files.Picture | None = None


def add_also(parser: Parser, detail: str = "") -> None:
    """Add `--also`. `detail` explains it for a command that reads several pictures."""
    parser.add_argument(
        "--also", type=parse_sibling, action="append", default=[], metavar="IN:OUT",
        help="make the same copies in IN, such as a normal or height map, and write it to OUT; "
        + (detail or "repeat it for several"),
    )  # fmt: skip
    parser.add_argument(
        "--also-exact", action="store_true",
        help="do not blend the copies of --also where they meet; flat IDs are never blended",
    )  # fmt: skip


def parse_sibling(text: str) -> Sibling:
    """Split IN:OUT. Either path may hold colons of its own, as after a Windows drive letter."""
    drives = {match.end() - 1 for match in re.finditer(r"(^|:|\\\\\?\\)[A-Za-z]:(?=[\\/])", text)}
    cuts = [at for at in range(1, len(text) - 1) if text[at] == ":" and at not in drives]
    if len(cuts) > 1:
        cuts = [at for at in cuts if Path(text[:at]).is_file()]
    if len(cuts) != 1:
        raise argparse.ArgumentTypeError(f"must be IN:OUT, where IN is a picture, not {text!r}")
    return Sibling(Path(text[: cuts[0]]), Path(text[cuts[0] + 1 :]))


def prepare_siblings(
    args: argparse.Namespace,
    originals: Sequence[files.Picture],
    corners: Sequence[Corners | None],
    readers: Sequence[Callable[[Path], files.Picture]],
) -> None:
    """Read each of `args.also` as its original was read, and make it as flat."""
    prepared = []
    for group in _by_output(args.also, len(originals)).values():
        for sibling, original, own, reader in zip(group, originals, corners, readers, strict=True):
            picture = _fitting(sibling.input, reader(sibling.input), original)
            exact = own is not None and (args.also_exact or holds_labels(picture.pixels))
            prepared.append(sibling._replace(picture=flattened(picture, own, exact)))
    args.also = prepared


def read_siblings(
    siblings: Sequence[Sibling], originals: Sequence[files.Picture]
) -> dict[Path, list[files.Picture]]:
    """For each OUT, its INs: one for each of the `originals` that the command copies from or to."""
    return {
        output: [
            sibling.picture or _fitting(sibling.input, read(sibling.input), original)
            for sibling, original in zip(group, originals, strict=True)
        ]
        for output, group in _by_output(siblings, len(originals)).items()
    }


def _by_output(siblings: Sequence[Sibling], originals: int) -> dict[Path, list[Sibling]]:
    groups: dict[Path, list[Sibling]] = {}
    for sibling in siblings:
        groups.setdefault(sibling.output, []).append(sibling)
    for output, group in groups.items():
        if len(group) != originals:
            raise UsageError(
                f"give --also IN:{output} once for each picture that is copied from or onto, "
                f"in order: {originals}, not {len(group)}"
            )
    return groups


def _fitting(path: Path, picture: files.Picture, original: files.Picture) -> files.Picture:
    require_size(path, picture.pixels, original.pixels.shape, "the picture it goes with")
    return picture


def read_sample(path: Path) -> files.Picture:
    """Read a picture that is only copied from, so that nothing of its file is lost."""
    return as_sample(files.read_image(path))
