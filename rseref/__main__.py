"""`python -m rseref`."""

import sys

from rseref.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
