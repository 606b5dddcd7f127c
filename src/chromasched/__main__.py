"""`python -m chromasched` is the `chromasched` command."""

import sys

from chromasched.cli import main

if __name__ == "__main__":
    sys.exit(main())
