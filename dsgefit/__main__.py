"""`python -m dsgefit`."""

import sys

from dsgefit.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
