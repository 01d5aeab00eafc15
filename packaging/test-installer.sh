#!/bin/sh
# Prove the .deb and the portable archive in a fresh minimal Debian root, which has no Python.
# Needs root, for debootstrap and chroot; CloneLens itself runs there as an ordinary user.
set -eu
cd "$(dirname "$0")/.."
[ "$(id -u)" = 0 ] || { echo "Run this as root: sudo make installer-test" >&2; exit 2; }
work=${CLONELENS_BUILD:-$PWD/build}
pristine=$work/debian
root=$work/debian-used

if [ ! -d "$pristine" ]; then
    sh packaging/system-packages.sh debootstrap
    suite=$(. /etc/os-release && echo "$VERSION_CODENAME")
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' "Codename: $suite" | head -n 1)
    [ -n "$mirror" ] || { echo "apt knows no Debian mirror. Run apt-get update, on Debian." >&2; exit 2; }
    mkdir -p "$work"
    rm -rf "$pristine.part"
    debootstrap --variant=minbase "$suite" "$pristine.part" "$mirror" >"$work/debootstrap.log"
    mv "$pristine.part" "$pristine"
fi

rm -rf --one-file-system "$root"
cp -a "$pristine" "$root"
cp dist/clonelens_*.deb dist/clonelens-*-linux-*.tar.gz packaging/installed-checks.sh "$root/opt/"
cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
apt-config dump Acquire::http::Proxy Acquire::https::Proxy >"$root/etc/apt/apt.conf.d/90proxy"
# In namespaces of its own, so that no mount and no process outlives the test.
unshare --mount --pid --fork --mount-proc="$root/proc" \
    env -i PATH=/usr/sbin:/usr/bin:/sbin:/bin http_proxy="${http_proxy:-}" \
    chroot "$root" sh /opt/installed-checks.sh
rm -rf --one-file-system "$root"
