"""The entry point of the bundled program."""

import multiprocessing
import sys

if __name__ == "__main__":
    multiprocessing.freeze_support()  # a cohort's workers are this same executable
    from app.cli import main

    sys.exit(main())
