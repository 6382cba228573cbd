"""`texweave download`."""

import argparse
import sys
from contextlib import suppress
from pathlib import Path

from texweave.core.job import Job
from texweave.vision import ModelError, store
from texweave.vision.catalog import MODELS
from texweave.vision.download import adopt, download

from .. import interrupt
from ..console import progress_bar
from ..parser import Once, Parser


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    parser.explain("MODEL [--yes | --from FILE]", "select", "select --from model.safetensors")
    uses = (f"{model.name}, for {model.purpose} ({model.megabytes})" for model in MODELS.values())
    parser.add_argument("model", choices=MODELS, metavar="MODEL", help="; or ".join(uses))
    parser.add_argument("-y", "--yes", action="store_true", help="do not ask before downloading")
    parser.add_argument(
        "--from", dest="file", type=Path, action=Once, metavar="FILE",
        help="copy this file of the model, which you already have, and use no network",
    )  # fmt: skip


def run(args: argparse.Namespace) -> int:
    """Put the model in its place, unless it is there and whole. The status is 1 for a no."""
    model = MODELS[args.model]
    with suppress(ModelError):
        print(f"The model is already there: {store.require(model, Job())}")
        return 0
    if args.file:
        print(f"Licence: {model.licence}")
        path = adopt(model, args.file, cancel=interrupt.requested)
    else:
        print(model.terms, flush=True)
        if not (args.yes or _agrees()):
            print("Nothing was downloaded.")
            return 1
        with progress_bar(args.command) as progress:
            path = download(model, progress=progress, cancel=interrupt.requested)
    print(f"The model is ready: {path}")
    return 0


def _agrees() -> bool:
    """Ask at a terminal. A script that runs this command has asked for the download itself."""
    if not (sys.stdin and sys.stdin.isatty()):
        return True
    try:
        return input("Download it? [Y/n] ").strip().lower() in ("", "y", "yes")
    except EOFError:
        return False
