"""The failure that is the user's to mend."""

from os import PathLike


class InputError(Exception):
    """Bad or ambiguous input: exit status 2 on the command line, a dialog in the window.

    `source` is the file (or the option) at fault, `cause` a clause that says what is wrong with it and
    `mend` a sentence that says what to do.
    """

    def __init__(self, source: str | PathLike[str], cause: str, mend: str) -> None:
        super().__init__(str(source), cause, mend)
        self.source, self.cause, self.mend = str(source), cause, mend

    def __str__(self) -> str:
        return f"{self.source}: {self.cause.rstrip('.')}. {self.mend}"
