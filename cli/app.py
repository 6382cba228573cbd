"""Choose the subcommand, run it, and turn whatever goes wrong into one line and an exit status."""

import argparse
import difflib
import re
import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from . import interrupt
from .commands import COMMANDS
from .console import UsageError, debugging, describe, fail, tell
from .loading import load_command
from .parser import Parser
from .threads import accelerate_limit, blas_limit


def main(argv: Sequence[str] | None = None) -> int:
    """Run `texweave` with `argv`, by default the process's arguments. Return the exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    if words[:1] == ["help"] and not Path("help").is_file():
        words = [*words[1:2], "--help"]
    with interrupt.handled():
        try:
            return _run_command(words) if words and words[0] in COMMANDS else _run_bare(words)
        except SystemExit as leaving:  # argparse has shown the help.
            return int(leaving.code or 0)
        except (KeyboardInterrupt, Exception) as error:
            return _report(error)


def _report(error: BaseException) -> int:
    # A library may turn KeyboardInterrupt into another exception, above all while it is imported.
    if interrupt.requested() or isinstance(error, KeyboardInterrupt):
        tell("texweave: interrupted")
        return 128 + next(iter(interrupt.received), signal.SIGINT)
    if debugging():
        raise error
    fail(describe(error))
    return 2 if isinstance(error, UsageError) else 1


def _run_command(words: list[str]) -> int:
    name = words[0]
    module_name, summary = COMMANDS[name]
    parser = Parser(f"texweave {name}", f"{summary[0].upper()}{summary[1:]}.")
    parser.set_defaults(command=name)
    threads = _threads_asked(words)
    with accelerate_limit(threads):
        module = load_command(module_name)
        module.configure(parser)
        args = parser.read(words[1:])
        with blas_limit(threads):
            return module.run(args) or 0


def _threads_asked(words: list[str]) -> int | None:
    """`--threads`, before numpy is loaded. The command itself refuses a bad value."""
    given = re.findall(r"\0--threads[=\0]([1-9][0-9]{0,2})(?![^\0])", "\0".join(words))
    return int(given[-1]) if given else None


def _run_bare(words: list[str]) -> int:
    """`texweave [IMAGE or FOLDER ...]`, `--help` and `--version`."""
    if words and not words[0].startswith("-"):
        _refuse_unknown_command(words[0])
    args = _main_parser().parse_args(words)
    if args.version:
        from importlib.metadata import version

        print(f"texweave {version('texweave')}")
        return 0
    from .editor import open_editor

    return open_editor([args.image, *args.more] if args.image else [])


def _refuse_unknown_command(word: str) -> None:
    """A first word that is no file and does not look like one is a mistyped command."""
    if Path(word).exists() or Path(word).suffix or Path(word).name != word:
        return
    close = ["remove"] if word == "heal" else difflib.get_close_matches(word, COMMANDS, n=1)
    hint = f"did you mean {close[0]}?" if close else "see texweave --help"
    raise UsageError(f"{word!r} is neither a command nor a file; {hint}")


def _main_parser() -> Parser:
    listing = "\n".join(f"  {name:<18} {summary}" for name, (_, summary) in COMMANDS.items())
    parser = Parser(
        "texweave",
        "Remove objects from photos, fill selections and paint pictures from region maps.\n"
        f"With no command, open the editor.\n\ncommands:\n{listing}",
    )
    parser.explain(
        "[IMAGE | FOLDER] ...\n       texweave COMMAND ...",
        "photo.jpg",
        "remove photo.jpg --mask mask.png -o clean.jpg",
        "fill wall.png --mask crack.png --sample brick.png -o mended.png",
        "synth brick.png --size 512x384 --tile -o wall.png",
        "remove --help",
    )
    parser.add_argument("image", nargs="?", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("more", nargs="*", type=Path, default=[], help=argparse.SUPPRESS)
    parser.add_argument("--version", action="store_true", help="show the version and exit")
    return parser
