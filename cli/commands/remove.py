"""`texweave remove`."""

import argparse
import os
from pathlib import Path

from texweave import files

from .. import finding, flags, masking, outputs, sampling, sketching
from ..console import UsageError, tell, warn
from ..parser import Once, Parser, count
from ..removal import add_refine, prepare
from ..siblings import add_also
from ..wildcards import expand_wildcards
from ..work import deliver


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    parser.explain(
        "IMAGE... (--mask MASK | --box X,Y,W,H | --mask-color COLOR) -o OUT [OPTIONS]\n"
        "       %(prog)s IMAGE... (--at X,Y | --around X,Y,W,H | --dust) -o OUT [OPTIONS]",
        "photo.jpg --at 640,480 -o clean.jpg",
        "photo.jpg --mask mask.png --grow 3 -o clean.jpg",
        "photo.jpg --mask rough.png --refine -o clean.jpg",
        "photo.jpg --box 40,30,120,80 --quality best -o clean.jpg",
        "square.jpg --mask tourist.png --reference later.jpg -o empty.jpg",
        "tower.jpg --mask crane.png --sketch dabs.png -o clean.jpg",
        "painted.png --mask-color '#ff00ff' -o clean.png",
        "photos/ --mask masks/ --jobs 4 --skip-existing -o clean/",
        "scans/ --dust -o clean/",
        "frames/ --box 20,20,160,60 --sequence -o clean/",
    )
    parser.add_argument(
        "images", nargs="+", type=Path, metavar="IMAGE", help="a photo, or a folder of photos"
    )
    outputs.add_output(parser, "the result, or with several photos the folder for the results")
    group = masking.add_mask_flags(
        parser, "a picture that is white where to fill, or a folder of them named after the photos"
    )
    finding.add_finding_flags(group)
    add_refine(parser, "fill")
    group = parser.add_argument_group("where to copy from")
    group.add_argument(
        "--sample-from",
        type=Path,
        action=Once,
        metavar="MASK",
        help="a mask, white where pixels may be copied",
    )
    group.add_argument(
        "--regions", type=Path, action=Once, metavar="MAP",
        help="a map over the photo, hole included: each part is filled from its own region",
    )  # fmt: skip
    sampling.add_map_kind(group)
    sketching.add_sketch(group, "the photo")
    group.add_argument(
        "--guess", action="store_true",
        help="follow a sketch that a model guesses; `texweave download guess` fetches the model, "
        "whose licence is in doubt for paid work",
    )  # fmt: skip
    group.add_argument(
        "--reference", type=Path, action="append", default=[], metavar="FILE",
        help="another shot of the scene, which shows what is behind the object; "
        "repeat it for several",
    )  # fmt: skip
    add_also(parser, "with --reference, give it again with the same OUT for each shot's sibling")
    _add_batch_flags(parser)
    flags.add_tool_options(parser, "heal", maps=True)


def _add_batch_flags(parser: Parser) -> None:
    group = parser.add_argument_group("many photos")
    group.add_argument(
        "-j", "--jobs", type=count, metavar="N",
        help="how many photos to work on at once (default: one to a core, at most 8)",
    )  # fmt: skip
    group.add_argument(
        "--skip-existing", action="store_true", help="leave finished results alone, to resume"
    )
    group.add_argument(
        "--sequence", action="store_true",
        help="the photos are the frames of a shot: keep each fill steady until its scene changes",
    )  # fmt: skip
    formats = sorted(extension.lstrip(".") for extension in files.WRITE_EXTENSIONS)
    group.add_argument(
        "--format", type=lambda text: text.lstrip(".").lower(), choices=formats, metavar="EXT",
        help="the results' extension, such as png (default: each photo's own)",
    )  # fmt: skip


def run(args: argparse.Namespace) -> int:
    """Heal one photo here, or hand many to a batch."""
    typed, args.images = args.images, expand_wildcards(args.images)
    finding.check_finding_flags(args)
    if masking.marks_anything(args) or not finding.wants_finding(args):
        masking.check_mask_flags(args, f", or find it with {finding.FINDING_FLAGS}")
    sketching.check_guess(args)
    if args.sequence and (args.jobs or 1) > 1:
        raise UsageError("--sequence heals one frame after another, so it takes no --jobs")
    flags.tool_keywords(args, "heal")  # A bad option must not fail once for every photo.
    if _is_batch(args, has_wildcard=typed != args.images):
        if args.also:
            raise UsageError("--also works with one photo and one output file, not with folders")
        from ..batch import run_batch

        return run_batch(args)
    if args.format:
        raise UsageError("--format is for a folder of results; a file's extension picks its format")
    if args.skip_existing and Path(args.output).exists():
        tell(f"texweave: skipped, since {args.output} exists")
        return 0
    outputs.check_outputs(args)
    with finding.watched(args) as job:
        picture, references, heal = prepare(args, args.images[0], warn, job)
    deliver(args, heal, picture, [picture, *references])
    return 0


def _is_batch(args: argparse.Namespace, has_wildcard: bool) -> bool:
    output = Path(args.output)
    paths = [*args.images, output, args.mask]
    if len(args.images) > 1 or any(path and path.is_dir() for path in paths):
        return True
    # A script's wildcard may match a single photo, and its folder may not exist yet.
    has_batch_flag = bool(has_wildcard or args.jobs or args.format or args.skip_existing)
    has_batch_flag |= args.sequence
    return args.output.endswith(("/", os.sep)) or (has_batch_flag and not output.suffix)
