"""Collects the licence of everything in the bundle, and stops the build where it cannot find one."""

import re
import shutil
import subprocess
import sys
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path

ROOT = Path(__file__).parents[1]
_LICENSE = re.compile(
    r"(licen[cs]e|copying|notice)[^/]*(?<!\.py)(?<!\.pyc)$|dist-info/licenses/", re.IGNORECASE
)
_INTRODUCTION = """\
CloneLens is under the MIT licence (LICENSE, in the folder above). This bundle also holds the works listed
below. Each one's own terms are in the folder of its name, and texts that they refer to are in common/.

Qt, PySide6 and Shiboken6 are used, unchanged, under the GNU LGPL version 3. They are shared libraries in
_internal/PySide6 and _internal/shiboken6, and you may replace them with your own builds of the same version.
Their source is published by the Qt Project, at https://download.qt.io/official_releases/. The source of a
Debian package is had with `apt-get source NAME`.

The gene tables are credited in _internal/resources/genes/CREDITS.md. The font's licence lies beside it, in
_internal/resources/fonts.

"""


def collect(sources: list[Path], folder: Path) -> None:
    """`sources` are the files that went into the bundle, where they lay on this machine."""
    owners = {
        Path(str(each.locate_file(file))): each for each in distributions() for file in each.files or ()
    }
    foreign = [path for path in sources if "site-packages" in path.parts or not path.is_relative_to(ROOT)]
    packages = {owners[path].name: owners[path] for path in foreign if path in owners}
    packages["pyinstaller"] = distribution("pyinstaller")  # its bootloader is our executable
    listed = [_from_wheel(package, folder) for package in packages.values()]
    python = Path(sys.base_prefix)
    system = [path for path in foreign if path not in owners and "site-packages" not in path.parts]
    if python != Path("/usr"):  # not Debian's own
        (folder / "python").mkdir(parents=True)
        shutil.copy(next(python.glob("lib/python3*/LICENSE.txt")), folder / "python")
        listed.append(f"python {sys.version.split()[0]}")
        system = [path for path in system if not path.is_relative_to(python)]
    listed += [_from_debian(name, folder) for name in _debian_packages(system)]
    shutil.copytree("/usr/share/common-licenses", folder / "common")
    (folder / "README.txt").write_text(_INTRODUCTION + "\n".join(sorted(listed, key=str.lower)) + "\n")


def _from_wheel(package: Distribution, folder: Path) -> str:
    (target := folder / package.name).mkdir(parents=True)
    for file in package.files or ():
        if _LICENSE.search(file.as_posix()):
            shutil.copy(str(file.locate()), target / "-".join(file.parts[1:]))
    terms = package.metadata.get("License-Expression") or package.metadata.get("License")
    if terms:
        (target / "declared.txt").write_text(terms + "\n")
    if not any(target.iterdir()):
        sys.exit(f"{package.name} is bundled, and states no licence.")
    return f"{package.name} {package.version}"


def _debian_packages(paths: list[Path]) -> set[str]:
    # dpkg may know a file under /lib or under /usr/lib, which are one folder.
    patterns = {f"*{str(path.resolve()).removeprefix('/usr')}" for path in paths}
    found = subprocess.run(["dpkg-query", "--search", *patterns], capture_output=True, text=True)
    if found.returncode:
        sys.exit(f"A bundled file belongs to no package, so its licence is unknown:\n{found.stderr}")
    return {line.partition(":")[0] for line in found.stdout.splitlines() if not line.startswith("diversion")}


def _from_debian(name: str, folder: Path) -> str:
    (folder / name).mkdir(parents=True)
    shutil.copy(Path("/usr/share/doc", name, "copyright"), folder / name)
    return f"{name} (Debian)"
