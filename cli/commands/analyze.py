"""`texweave analyze`."""

import argparse
from functools import partial
from pathlib import Path

from texweave import files
from texweave.core import analyze
from texweave.core.methods import METHOD_OPTIONS
from texweave.core.options import QUALITY, SEED

from .. import flags, inputs, outputs
from ..console import CommandError
from ..parser import Parser
from ..siblings import read_sample
from ..work import compute

_OPTIONS = (QUALITY, SEED, *METHOD_OPTIONS["wei-levoy"])


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    parser.explain(
        "SAMPLE -o MODEL [OPTIONS]",
        "lawn.png -o lawn.npz",
        "brick.png --search som --neighborhood 9 -o brick.npz",
    )
    parser.add_argument("sample", type=Path, metavar="SAMPLE", help="the texture to learn")
    outputs.add_output(
        parser, "the model, which `texweave synth` takes in place of a sample", picture=False
    )
    flags.add_options(parser, _OPTIONS)


def run(args: argparse.Namespace) -> None:
    """Train the model and save it."""
    keywords = flags.given(args, _OPTIONS)
    outputs.check_outputs(args, _check_model_path)
    sample = read_sample(args.sample)
    spared = files.spare_no_data(analyze, sample)
    model = compute(args, partial(spared, inputs.plain(sample)), **keywords)
    files.save_model(Path(args.output), model)


def _check_model_path(path: Path) -> None:
    if path.suffix.lower() in files.READ_EXTENSIONS:
        raise CommandError(f"{path} is a picture's name; call the model {path.stem}.npz")
    files.check_writable(path)
