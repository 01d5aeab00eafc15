#!/bin/sh
# Install those of the named Debian packages that are missing. Without the rights to, print the line that will.
# Always exits with 0: the analysis needs none of them.
command -v dpkg-query >/dev/null || exit 0
missing=
for package in "$@"; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' && continue
    # Debian 13 and Ubuntu 24.04 renamed some libraries.
    dpkg-query -W -f '${Status}\n' "${package}t64" 2>/dev/null | grep -q 'ok installed' && continue
    missing="$missing $package"
done
[ -n "$missing" ] || exit 0

install="apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends$missing"
if [ "$(id -u)" = 0 ]; then
    echo "Installing$missing"
    sh -c "$install" >/dev/null && exit 0
elif sudo -n true 2>/dev/null; then
    echo "Installing$missing"
    sudo sh -c "$install" >/dev/null && exit 0
fi
echo "Some system packages are missing. This installs them:" >&2
echo "  sudo apt-get update && sudo apt-get install -y$missing" >&2
