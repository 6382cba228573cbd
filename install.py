#!/usr/bin/env python3
"""Run, test, install or uninstall Texweave. See `python3 install.py --help`."""

# This file keeps to syntax that any Python can parse, so that an old one reaches the message.
import sys

OLDEST_PYTHON = (3, 11)

if __name__ == "__main__":
    if sys.version_info[:2] < OLDEST_PYTHON:
        sys.exit(
            "install.py: Texweave needs Python {}.{} or newer, but this is Python {}.{}. "
            "Install a newer one and run install.py with it.".format(
                *(OLDEST_PYTHON + tuple(sys.version_info[:2]))
            )
        )
    from installer.main import main

    sys.exit(main(sys.argv[1:]))
