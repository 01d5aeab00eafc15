"""Makes the bundle smaller without changing what it does. Qt's own libraries are left as they came."""

import filecmp
import os
import re
import struct
import subprocess
import tempfile
from itertools import pairwise
from pathlib import Path

# Other languages, old character sets and word-breaking: the window is in English, and Qt breaks its own text.
_UNUSED_ICU = re.compile(rb"/(?!en[._])[a-z]{2,3}(_[A-Z0-9_]\w*)?\.res$|\.cnv$|/(brkitr|translit)/")


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file() and not path.is_symlink())


def shrink(bundle: Path) -> None:
    libraries = [path for path in files_in(bundle) if ".so" in path.suffixes]
    seen: dict[str, Path] = {}
    for path in libraries:
        if path.name.startswith("libicudata"):
            _trim_icu(path)
        elif not {"PySide6", "shiboken6"} & set(path.relative_to(bundle).parts):
            _strip(path)
        if (twin := seen.setdefault(path.name, path)) != path and filecmp.cmp(twin, path, shallow=False):
            path.unlink()
            path.symlink_to(os.path.relpath(twin, path.parent))


def _strip(path: Path) -> None:
    """Some wheels' libraries were patched in a way that strip breaks; those stay as they are."""
    stripped = path.with_name(f"{path.name}.stripped")
    done = subprocess.run(["strip", "--strip-unneeded", "-o", stripped, path], capture_output=True)
    loads = subprocess.run(["ldd", stripped], capture_output=True)
    if done.returncode or done.stderr or loads.returncode:
        stripped.unlink(missing_ok=True)
    else:
        stripped.replace(path)


def _trim_icu(library: Path) -> None:
    """ICU's data library is one symbol: a header, a table of (name, item) offsets, the names, the items."""
    symbol = f"icudt{library.suffix[1:]}_dat"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run(["objcopy", "-O", "binary", "-j", ".rodata", library, folder / "data"], check=True)
        whole = (folder / "data").read_bytes()
        header_size, magic = struct.unpack_from("<H2s", whole)
        if magic != b"\xda\x27" or whole[12:16] != b"CmnD":
            raise SystemExit(f"{library} is not laid out as expected.")
        (folder / "data").write_bytes(whole[:header_size] + _packed(_used_items(whole[header_size:])))
        lines = (
            ".section .rodata",
            ".balign 16",
            f".globl {symbol}",
            f".type {symbol}, %object",
            f"{symbol}:",
        )
        (folder / "data.s").write_text("\n".join([*lines, '.incbin "data"', ""]))
        subprocess.run(["as", "--noexecstack", "-o", "data.o", "data.s"], cwd=folder, check=True)
        subprocess.run(
            ["ld", "-shared", "-soname", library.name, "-o", library, folder / "data.o"], check=True
        )


def _used_items(table: bytes) -> dict[bytes, bytes]:
    (count,) = struct.unpack_from("<I", table)
    entries = [*struct.iter_unpack("<II", table[4 : 4 + 8 * count]), (0, len(table))]
    items = {table[at : table.index(0, at)]: table[start:end] for (at, start), (_, end) in pairwise(entries)}
    return {name: item for name, item in items.items() if not _UNUSED_ICU.search(name)}


def _packed(items: dict[bytes, bytes]) -> bytes:
    table = struct.pack("<I", len(items))
    name_at = len(table) + 8 * len(items)
    names = b"".join(name + b"\0" for name in items)
    names += bytes(-(name_at + len(names)) % 16)
    item_at = name_at + len(names)
    for name, item in items.items():
        table += struct.pack("<II", name_at, item_at)
        name_at, item_at = name_at + len(name) + 1, item_at + len(item)
    return table + names + b"".join(items.values())
