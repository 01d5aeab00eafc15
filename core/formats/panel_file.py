"""A saved panel: a ZIP archive of a JSON header and plain little-endian arrays."""

import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np

from core.base.errors import InputError
from core.base.whole_file import whole_file
from core.genome.genome import Contig, Genome
from core.model.panel_of_normals import MAX_COUNTS, MAX_NORMALS, PanelOfNormals
from core.model.places import Spans

FORMAT = 1
SUFFIX = ".panel"
HEADER = "clonelens-panel.json"  # the archive's first member, by which the file is recognised
MAX_HEADER = 4 << 20  # bytes
_FIRST_NAME_AT = 30  # bytes into a ZIP archive
_TYPES = {"contig": "<i4", "start": "<i8", "end": "<i8", "counts": "<f4", "gc": "<f4"}


def is_panel(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(_FIRST_NAME_AT + len(HEADER))
    except OSError:
        return False
    return head.startswith(b"PK") and head[_FIRST_NAME_AT:] == HEADER.encode()


def write_panel(panel: PanelOfNormals, path: Path) -> None:
    header = {
        "format": FORMAT,
        "assembly": panel.genome.assembly,
        "contigs": [[contig.name, contig.key, contig.length] for contig in panel.genome.contigs],
        "normals": panel.names,
        "bins": len(panel.bins.start),
        "from_reads": panel.from_reads,
        "targeted": panel.targeted,
        "min_mapq": panel.min_mapq,
        "reference_fraction": panel.reference_fraction,
    }
    arrays = {**vars(panel.bins), "counts": panel.counts, "gc": panel.gc}
    members = {HEADER: json.dumps(header, indent=1).encode()}
    members |= {
        name: array.astype(_TYPES[name]).tobytes() for name, array in arrays.items() if array is not None
    }
    with whole_file(path) as part, zipfile.ZipFile(part, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)  # undated, so it repeats


def read_panel(path: Path) -> PanelOfNormals:
    try:
        with zipfile.ZipFile(path) as archive:
            with archive.open(HEADER) as member:
                header = json.loads(member.read(MAX_HEADER))
            if header["format"] > FORMAT:
                cause = f"this panel was saved by a newer CloneLens (format {header['format']})"
                raise InputError(path, cause, "Update CloneLens, or make the panel again from its normals.")
            return _checked(_panel(path, header, archive))
    except (
        OSError,
        EOFError,
        zipfile.BadZipFile,
        zlib.error,
        LookupError,
        ValueError,
        TypeError,
        RuntimeError,
    ) as error:
        mend = "Copy it again, or make it again from its normals."
        raise InputError(path, "this panel is damaged or cut short", mend) from error


def _panel(path: Path, header: dict[str, Any], archive: zipfile.ZipFile) -> PanelOfNormals:
    names, n_bins = tuple(map(str, header["normals"])), int(header["bins"])
    if not (0 < len(names) <= MAX_NORMALS and 0 < len(names) * n_bins <= MAX_COUNTS):
        raise ValueError("impossible size")

    def array(name: str, *shape: int) -> np.ndarray:
        kind = np.dtype(_TYPES[name])
        with archive.open(name) as member:  # one byte more, to reach the checksum or notice a surplus
            return np.frombuffer(member.read(int(np.prod(shape)) * kind.itemsize + 1), kind).reshape(shape)

    contigs = tuple(Contig(str(name), str(key), int(length)) for name, key, length in header["contigs"])
    fraction = header["reference_fraction"]
    return PanelOfNormals(
        source=str(path),
        genome=Genome(header["assembly"] and str(header["assembly"]), contigs),
        names=names,
        bins=Spans(array("contig", n_bins), array("start", n_bins), array("end", n_bins)),
        counts=array("counts", len(names), n_bins),
        gc=array("gc", n_bins) if "gc" in archive.namelist() else None,
        from_reads=bool(header["from_reads"]),
        targeted=bool(header["targeted"]),
        min_mapq=int(header["min_mapq"]),
        reference_fraction=None if fraction is None else float(fraction),
    )


def _checked(panel: PanelOfNormals) -> PanelOfNormals:
    contig, start, end = panel.bins.contig, panel.bins.start, panel.bins.end
    lengths = np.array([each.length for each in panel.genome.contigs])
    in_order = (np.diff(contig) > 0) | ((np.diff(contig) == 0) & (start[1:] > end[:-1]))
    placed = (contig >= 0) & (start >= 1) & (start <= end) & (end <= lengths[contig])
    counted = np.isfinite(panel.counts) & (panel.counts >= 0)
    if not (in_order.all() and placed.all() and counted.all() and 0 < (panel.reference_fraction or 0.5) < 1):
        raise ValueError("impossible bins or counts")
    return panel
