"""`python -m conglo` is the command `conglo`."""

import sys

from conglo.cli import main

if __name__ == "__main__":
    sys.exit(main())
