"""`python -m texweave.cli`, the same as `texweave`."""

import sys

from . import main

if __name__ == "__main__":
    sys.exit(main())
