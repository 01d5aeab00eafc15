"""What each tumour sample is called."""

import re
from collections.abc import Sequence
from pathlib import Path

from core.base.errors import InputError
from core.model.settings import NamedFile

NORMAL = "normal"  # the matched normal's key in every export
MAX_NAME_LENGTH = 200


def file_stem(path: Path) -> str:
    """ "stomach" for stomach.csv.gz."""
    return Path(re.sub(r"(?<=.)\.(gz|bgz|bz2|xz)$", "", path.name, flags=re.IGNORECASE)).stem


def name_samples(files: Sequence[NamedFile], declared: Sequence[Sequence[str | None]]) -> tuple[str, ...]:
    """`declared` holds, for each file, the name that it gives each of its tumours, or None.

    The user's name comes first, then the file's own, then the file's stem. Several tumours under one name
    are numbered. Only names that the user did not choose are changed to avoid a clash.
    """
    wanted: list[tuple[str, bool]] = []
    for file, own_names in zip(files, declared, strict=True):
        for number, own in enumerate(own_names, 1):
            suffix = f"_{number}" if len(own_names) > 1 else ""
            name = file.name + suffix if file.name else own or file_stem(file.path) + suffix
            if file.name and len(name) > MAX_NAME_LENGTH:
                cause = f"its sample's name is longer than {MAX_NAME_LENGTH} characters"
                raise InputError(file.path, cause, "Give it a shorter name.")
            if file.name and (name == NORMAL or (name, True) in wanted):
                raise InputError(
                    file.path, f"the name {name!r} is taken", "Give each tumour a name of its own."
                )
            wanted.append((name[:MAX_NAME_LENGTH].encode(errors="replace").decode(), bool(file.name)))
    taken, names = {NORMAL, *(name for name, chosen in wanted if chosen)}, []
    for name, chosen in wanted:
        free, number = name, 1
        while not chosen and free in taken:
            number += 1
            free = f"{name}_{number}"
        taken.add(free)
        names.append(free)
    return tuple(names)
