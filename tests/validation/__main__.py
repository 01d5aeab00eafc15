import sys

from tests.scoreboard import main

if __name__ == "__main__":
    sys.exit(main("tests.validation", sys.argv[1:]))
