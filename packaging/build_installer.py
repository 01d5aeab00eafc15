"""Builds dist/clonelens_VERSION_ARCH.deb and the portable dist/clonelens-VERSION-linux-ARCH.tar.gz."""

import json
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import licenses
from shrink import files_in, shrink

from core.base.version import VERSION

HERE = Path(__file__).parent
ROOT = HERE.parent
WORK = Path(os.environ.get("CLONELENS_BUILD", ROOT / "build"))
DIST = ROOT / "dist"
MAX_BYTES = 400 * 10**6

CONTROL = """\
Package: clonelens
Version: {version}
Architecture: {architecture}
Maintainer: CloneLens contributors
Installed-Size: {kilobytes}
Depends: libc6 (>= {glibc}), libstdc++6, fontconfig-config, xkb-data, libx11-data
Section: science
Priority: optional
Description: review a tumour's copy number and clonal history
 From a normal and one or more tumour BAM files to reviewed calls, a clone
 tree and a report. For research use only; not a diagnostic device.
"""


def run(*command: object) -> str:
    return subprocess.run(
        list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True
    ).stdout.strip()


def build_bundle() -> Path:
    bundle, folders = WORK / "clonelens", ("--distpath", WORK, "--workpath", WORK / "work")
    run(
        sys.executable,
        "-m",
        "PyInstaller",
        "--noconfirm",
        "--log-level=WARN",
        *folders,
        HERE / "clonelens.spec",
    )
    sources = json.loads((WORK / "work" / "clonelens" / "sources.json").read_text())
    licenses.collect(list(map(Path, sources)), bundle / "licenses")
    shutil.copy(ROOT / "LICENSE", bundle)
    shrink(bundle)
    run("chmod", "-R", "u=rwX,go=rX", bundle)
    return bundle


def build_deb(bundle: Path, size: int) -> Path:
    """Debian's own triggers update the menu, the icons and the file types, so it needs no scripts."""
    tree, architecture = WORK / "deb", run("dpkg", "--print-architecture")
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(bundle, tree / "opt" / "clonelens", symlinks=True, copy_function=os.link)
    for source, target in (
        (HERE / "clonelens.desktop", "applications/clonelens.desktop"),
        (HERE / "clonelens.xml", "mime/packages/clonelens.xml"),
        (ROOT / "resources" / "icon.svg", "icons/hicolor/scalable/apps/clonelens.svg"),
        (ROOT / "LICENSE", "doc/clonelens/copyright"),
    ):
        run("install", "-D", "--mode=644", source, tree / "usr" / "share" / target)
    for folder in ("usr/bin", "DEBIAN"):
        (tree / folder).mkdir()
    (tree / "usr" / "bin" / "clonelens").symlink_to("/opt/clonelens/clonelens")
    facts = {"architecture": architecture, "kilobytes": size // 1024, "glibc": platform.libc_ver()[1]}
    (tree / "DEBIAN" / "control").write_text(CONTROL.format(version=VERSION, **facts))
    deb = DIST / f"clonelens_{VERSION}_{architecture}.deb"
    run("dpkg-deb", "--root-owner-group", "-Zzstd", "-z9", "--build", tree, deb)
    return deb


def build_archive(bundle: Path) -> Path:
    archive = DIST / f"clonelens-{VERSION}-linux-{platform.machine()}.tar.gz"
    run("tar", "--owner=0", "--group=0", "-czf", archive, "-C", bundle.parent, bundle.name)
    return archive


def main() -> None:
    os.umask(0o022)
    bundle = build_bundle()
    size = sum(path.stat().st_size for path in files_in(bundle))
    print(f"Unpacked: {size / 1e6:.0f} MB")
    if size > MAX_BYTES:
        sys.exit(f"That is over the limit of {MAX_BYTES / 1e6:.0f} MB.")
    DIST.mkdir(exist_ok=True)
    for earlier in (*DIST.glob("clonelens_*.deb"), *DIST.glob("clonelens-*-linux-*.tar.gz")):
        earlier.unlink()
    for made in (build_deb(bundle, size), build_archive(bundle)):
        print(f"{made.relative_to(ROOT)}: {made.stat().st_size / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
