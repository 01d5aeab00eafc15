# PyInstaller's recipe, which build_installer.py runs. It makes a folder and not one file, so that the program
# starts without unpacking and Qt stays a set of shared libraries that a user can replace.

import json
import re
import runpy
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules

ROOT = Path(SPECPATH).parent
PLACEHOLDERS = ROOT / "packaging" / "placeholders.py"
MODULES = runpy.run_path(str(PLACEHOLDERS))

UNUSED_FILES = re.compile(
    r"PySide6/Qt/translations/"
    r"|PySide6/Qt/plugins/(?!platforms/libq(xcb|offscreen)\.|imageformats/libqsvg|iconengines/"
    r"|platformthemes/libqxdgdesktopportal|platforminputcontexts/lib(compose|ibus))"
    r"|pyqtgraph/(examples|icons/peegee|colors/maps)/|dist-info/licenses/"
    r"|bioutils/_data/assemblies/(?!(GRCh3[78]|T2T-CHM13v2\.0)\.json)"
    r"|distributed/(http/static|dashboard)/|/tests/|\.pyi$|^libstdc\+\+|^libgcc_s|_highspy/_core|/_codecs_(jp|hk|cn|kr|tw)"
)
# Qt links to these though we draw without OpenGL. PyInstaller leaves them out, and a server has none.
GRAPHICS = ["libEGL.so.1", "libGL.so.1", "libGLX.so.0", "libGLdispatch.so.0", "libxcb.so.1"]


def needed(binaries):
    """Without the libraries that only a dropped plugin had asked for."""
    from PyInstaller.depend.bindepend import get_imports

    libraries = {Path(name).name: source for name, source, kind in binaries if kind == "BINARY"}
    roots = [source for name, source, kind in binaries if kind == "EXTENSION" or "/plugins/" in name]
    roots += [source for name, source in libraries.items() if name.startswith(("libpython", "libllvmlite"))]
    used = {Path(source).name for source in roots}
    used |= {Path(name).name for source in roots for name, _ in get_imports(source)}
    return [entry for entry in binaries if entry[2] == "EXTENSION" or Path(entry[0]).name in used]


def is_kept(name):
    return not UNUSED_FILES.search(name)


resources = [path for folder in ("resources", "resources/manual") for path in (ROOT / folder).glob("**/*")]
analysis = Analysis(
    [str(ROOT / "packaging" / "launcher.py")],
    pathex=[str(ROOT)],
    binaries=[(str(next(Path("/usr/lib").glob(f"*-linux-gnu/{name}"))), ".") for name in GRAPHICS],
    datas=[
        *(
            (str(path), str(path.parent.relative_to(ROOT)))
            for path in resources
            if path.is_file() and path.suffix not in (".py", ".pyc")
        ),
        *collect_data_files("bioutils"),
    ],
    hiddenimports=["resources", "bioutils._data", "numba._devicearray", *collect_submodules("pysam")],
    excludes=[*MODULES["NOT_IMPORTED"], *MODULES["LEFT_OUT"]],
    runtime_hooks=[str(PLACEHOLDERS)],
    optimize=2,  # without docstrings
)
binaries = needed([entry for entry in analysis.binaries if is_kept(entry[0])])
names = {Path(name).name for name, _, _ in binaries}
datas = [
    entry
    for entry in analysis.datas
    if is_kept(entry[0]) and (entry[2] != "SYMLINK" or Path(entry[1]).name in names)
]
# licenses.py works from what was really bundled.
sources = [source for _, source, _ in (*analysis.pure, *binaries) if source and Path(source).is_absolute()]
Path(workpath, "sources.json").write_text(json.dumps(sources))

program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="clonelens")
COLLECT(program, binaries, datas, name="clonelens")
