"""The `clonelens` command. Exit status: 0 done, 2 bad input or usage, 1 our own fault."""

import os
import signal
import sys
import traceback
from collections.abc import Sequence

from app.terminal.options import parse
from app.terminal.streams import prepare_streams, tell
from core.base.errors import InputError
from core.base.progress import Cancelled
from core.base.version import VERSION


def main(arguments: Sequence[str] | None = None) -> int:
    # Our own threads share out the work, and results must not depend on how BLAS would split a sum.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    prepare_streams()
    try:
        options = parse(sys.argv[1:] if arguments is None else arguments)
        from app.terminal.subcommands import COMMANDS

        return COMMANDS[options.command](options)
    except InputError as error:
        tell(f"clonelens: {error}")
        return 2
    except (KeyboardInterrupt, Cancelled):
        tell("clonelens: stopped.")
        return 128 + signal.SIGINT
    except MemoryError:
        tell("clonelens: out of memory. Close other programs, or use a machine with more.")
        return 1
    except Exception:
        tell(traceback.format_exc())
        tell(
            f"clonelens: this is a fault in CloneLens {VERSION}, not in your files. Please report the above."
        )
        return 1
