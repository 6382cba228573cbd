"""`texweave install-gimp`."""

import argparse

from texweave.plugin import install_gimp, uninstall_gimp

from ..parser import Parser


def configure(parser: Parser) -> None:
    """Declare the arguments."""
    parser.explain(
        "[--gimp-dir DIR] [--uninstall]", "", "--gimp-dir ~/.config/GIMP/3.0", "--uninstall"
    )
    parser.add_gimp_dir()
    parser.add_argument("--uninstall", action="store_true", help="remove the plug-in instead")


def run(args: argparse.Namespace) -> None:
    """Install or remove the plug-in, and say where."""
    if args.uninstall:
        removed = [f"Removed {folder}" for folder in uninstall_gimp(args.gimp_dir)]
        print("\n".join(removed) or "The plug-in is not installed.")
        return
    for folder in install_gimp(args.gimp_dir):
        print(f"Installed the GIMP plug-in: {folder}")
    print("Restart GIMP to find it under Filters > Texweave.")
