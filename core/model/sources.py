"""What a case remembers of each input, to know the file again after it has moved."""

import hashlib
import os
from collections.abc import Mapping, Sequence
from pathlib import Path

from core.model.evidence import Source
from core.model.settings import Inputs

# No effect on results: read from each end of a file. Cases store the digest, so it stays.
_SAMPLED_BYTES = 2**20


class Moved(Exception):
    """The file is not where it was, or something else now is."""

    def __init__(self, source: Source) -> None:
        super().__init__(source.path)
        self.source = source
        self.replaced = Path(source.path).is_file()


def file_digest(path: Path) -> str:
    """SHA-256 of the first and last megabyte: reading a whole BAM again would double the scan's I/O."""
    with path.open("rb") as file:
        digest = hashlib.sha256(file.read(_SAMPLED_BYTES))
        file.seek(max(file.tell(), path.stat().st_size - _SAMPLED_BYTES))
        digest.update(file.read())
    return digest.hexdigest()


def is_same_file(source: Source, path: Path) -> bool:
    try:
        return path.stat().st_size == source.size and file_digest(path) == source.digest
    except OSError:
        return False


def find_source(source: Source, chosen: Mapping[str, Path], folders: Sequence[Path]) -> Path:
    """The file itself: where it was, where the user said it is (by digest), or by its name in a folder."""
    old = Path(source.path)
    near = [*folders, *(path.parent for path in chosen.values())]
    for path in [old, chosen.get(source.digest), *(folder / old.name for folder in near)]:
        if path and is_same_file(source, path):
            return path
    raise Moved(source)


def input_files(inputs: Inputs) -> list[tuple[str, Path]]:
    """Every file that the user named, with its role."""
    roles: dict[str, Sequence[Path | None]] = {
        "normal": [inputs.normal],
        "tumor": [tumor.path for tumor in inputs.tumors],
        "counts": [table.path for table in inputs.counts],
        "mutations": [inputs.mutations],
        "reference": [inputs.reference],
        "germline": [inputs.germline],
        "targets": [inputs.targets],
        "somatic": list(inputs.somatic),
        "sv": list(inputs.sv),
        "panel": list(inputs.panel),
    }
    return [(role, path) for role, paths in roles.items() for path in paths if path is not None]


def sources_of(inputs: Inputs, samples: Sequence[str]) -> tuple[Source, ...]:
    names = {"normal": iter(["normal"]), "tumor": iter(samples)}
    return tuple(
        Source(
            role,
            next(names[role]) if role in names else None,
            os.path.abspath(path),  # noqa: PTH100 - a link is kept, since the index lies beside it
            path.stat().st_size,
            file_digest(path),
        )
        for role, path in input_files(inputs)
    )
