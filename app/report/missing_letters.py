"""Letters that no font on this computer has. Qt draws a box for each, and says nothing."""

import unicodedata
from collections.abc import Callable, Iterable

from PySide6.QtGui import QFont, QTextLayout

Warn = Callable[[str], object]
_NAMED = 12
_MEND = (
    "Install a font that has them, restart CloneLens and export again. "
    "For Chinese, Japanese and Korean on Debian or Ubuntu, that is the package fonts-noto-cjk."
)


def warn_of_missing_letters(texts: Iterable[str], font: QFont, warn: Warn) -> None:
    letters = dict.fromkeys(letter for text in texts if not text.isascii() for letter in text)
    missing = [letter for letter in letters if _is_missing(letter, font)]
    if missing:
        more = f" and {len(missing) - _NAMED} more" if len(missing) > _NAMED else ""
        # The window and the terminal may lack the letters too, so one is also given by its name.
        first = f"U+{ord(missing[0]):04X} {unicodedata.name(missing[0], '')}".strip()
        warn(
            f"No font on this computer has the characters {' '.join(missing[:_NAMED])}{more} "
            f"(the first is {first}), so they are printed as boxes. {_MEND}"
        )


def _is_missing(letter: str, font: QFont) -> bool:
    if letter.isascii() or letter.isspace() or unicodedata.category(letter) in ("Cc", "Cf", "Cs"):
        return False
    layout = QTextLayout(letter, font)
    layout.beginLayout()
    layout.createLine()
    layout.endLayout()
    return any(0 in run.glyphIndexes() for run in layout.glyphRuns())  # glyph 0 is every font's box
