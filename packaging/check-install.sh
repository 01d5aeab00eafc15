#!/bin/sh
# Install CloneLens in a new environment, and use it from outside the checkout.
#   quick   the wheel, borrowing this checkout's libraries: every file is there, and every module loads
#   wheel   the wheel with its own libraries, and the demo
#   git     the last commit through a git URL, and the demo
set -eu
root=$(cd "$(dirname "$0")/.." && pwd)
python=$root/.venv/bin/python
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
"$python" -m venv --without-pip env
install() { "$python" -m pip --python env/bin/python install --quiet --disable-pip-version-check "$@"; }
build() { "$python" -m build --outdir . "$root" >build.log 2>&1 || { cat build.log; exit 1; }; }

case ${1:-} in
quick)
    build
    install --no-deps --no-compile ./*.whl
    purelib='import sysconfig; print(sysconfig.get_path("purelib"))'
    installed=$(env/bin/python -c "$purelib")
    "$python" -c "$purelib" >"$installed/borrowed.pth"
    for file in $(cd "$root" && find -L app core resources -type f ! -path '*/__pycache__/*'); do
        [ -f "$installed/$file" ] || { echo "The wheel lacks $file" >&2; exit 1; }
    done
    env/bin/python - <<'PYTHON'
import importlib, pkgutil, sys
for package in map(importlib.import_module, ("app", "core")):
    assert package.__file__.startswith(sys.prefix), package
    for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
        importlib.import_module(module.name)
PYTHON
    env/bin/clonelens --version
    exit
    ;;
wheel)
    build
    install ./*.whl
    ;;
git)
    install "git+file://$root"
    ;;
*)
    echo "Usage: $0 quick|wheel|git" >&2
    exit 2
    ;;
esac
env/bin/clonelens demo -o demo --no-window
env/bin/clonelens export demo/demo.clonelens --format pdf -o report.pdf
echo "The $1 install works."
