"""argparse with one-line errors, and the values that several subcommands take."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from .console import UsageError


class Parser(argparse.ArgumentParser):
    """A parser that raises UsageError, and keeps the layout of its description and examples."""

    def __init__(self, prog: str, description: str) -> None:
        super().__init__(
            prog=prog,
            description=description,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # An abbreviation would break when a flag is added.
        )

    def explain(self, usage: str, *examples: str) -> None:
        """Give a short `usage` in place of argparse's list of every flag, and end on `examples`."""
        self.usage = f"%(prog)s {usage}"
        self.epilog = "examples:\n" + "\n".join(
            f"  {self.prog} {line}".rstrip() for line in examples
        )

    def add_gimp_dir(self) -> None:
        """Add `--gimp-dir`."""
        self.add_argument(
            "--gimp-dir", type=lambda text: Path(text).expanduser(), metavar="DIR",
            help="GIMP's user folder, which holds plug-ins/ (default: that of every GIMP 3 found)",
        )  # fmt: skip

    def read(self, words: Sequence[str]) -> argparse.Namespace:
        """Parse `words`. A value such as -5,0,9,9 or -1e-3, which argparse takes for a flag, is
        first tied to the flag before it. All that follows `--` names files."""
        tied: list[str] = []
        end = words.index("--") if "--" in words else len(words)
        for word in words[:end]:
            if tied and re.fullmatch(r"--[\w-]+", tied[-1]) and re.match(r"-\.?\d", word):
                tied[-1] += f"={word}"
            else:
                tied.append(word)
        # Some versions of argparse forget where `--` stood when flags may lie among the names.
        names = [f"./{word}" if word.startswith("-") else word for word in words[end + 1 :]]
        return self.parse_intermixed_args([*tied, *names])

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


class Once(argparse.Action):
    """A flag that names one file. argparse would drop all but the last of several, in silence."""

    def __call__(self, parser: Any, args: Any, value: Any, flag: str | None = None) -> None:
        if getattr(args, self.dest) is not None:
            parser.error(f"{flag} takes one file, but is given twice")
        setattr(args, self.dest, value)


def output_name(text: str) -> str:
    """Refuse the empty name that an unset shell variable leaves: it would mean this folder."""
    if not text:
        raise argparse.ArgumentTypeError("must not be empty")
    return text


def count(text: str) -> int:
    """Parse a whole number above zero."""
    if not re.fullmatch(r"\d{1,18}", text) or int(text) == 0:
        raise argparse.ArgumentTypeError(f"must be a whole number above 0, not {text!r}")
    return int(text)


def percentage(text: str) -> int:
    """Parse a whole number from 1 to 100."""
    if not re.fullmatch(r"\d{1,3}", text) or not 1 <= int(text) <= 100:
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 to 100, not {text!r}")
    return int(text)


def size(text: str) -> tuple[int, int]:
    """Parse WIDTHxHEIGHT, or one number for a square, into (rows, cols)."""
    match = re.fullmatch(r"(\d{1,18})(?:[xX×](\d{1,18}))?", text)
    if not match or 0 in (shape := (int(match[2] or match[1]), int(match[1]))):
        raise argparse.ArgumentTypeError(f"must be WIDTHxHEIGHT, such as 512x384, not {text!r}")
    return shape


def two_numbers(text: str) -> tuple[int, ...]:
    """Parse two whole numbers joined by a comma."""
    return _numbers(text, 2, "two whole numbers joined by a comma, such as 640,480")


def four_numbers(text: str) -> tuple[int, ...]:
    """Parse four whole numbers joined by commas."""
    return _numbers(text, 4, "four whole numbers joined by commas, such as 40,30,120,80")


def _numbers(text: str, count: int, rule: str) -> tuple[int, ...]:
    if not re.fullmatch(",".join([r"\s*-?\d{1,9}\s*"] * count), text):
        raise argparse.ArgumentTypeError(f"must be {rule}, not {text!r}")
    return tuple(int(number) for number in text.split(","))
