"""python -m tests.made_reads SCENARIO.json FOLDER"""

import json
import sys
from pathlib import Path

from tests.made_reads.build import build

if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    build(json.loads(Path(sys.argv[1]).read_text()), Path(sys.argv[2]))
