#!/bin/sh
# Runs inside the fresh Debian root that test-installer.sh makes. The packages are in /opt.
set -eu
export DEBIAN_FRONTEND=noninteractive
PORTABLE=/home/portable/clonelens/clonelens

step() { echo "== $*"; }
fail() { echo "FAILED: $*" >&2; exit 1; }
as() { user=$1; shift; su - "$user" -c "set -eu; export DISPLAY=${DISPLAY:-}; $*"; }
install() { apt-get install -y -qq --no-install-recommends "$@" >/tmp/apt.log 2>&1 || fail "$(cat /tmp/apt.log)"; }
no_python() { ! ls /usr/bin/python* /usr/lib/*/libpython* 2>/dev/null | grep . || fail "this root has Python"; }
kernels() { find "/home/$1/.cache" -name '*.nbc' -printf '%p %T@\n' | sort; }

# Open the real window on a case, accept a call from the keyboard, and quit.
review() {
    started=$(date +%s%N)
    as "$1" "cd /; exec $2 ~/demo/demo.clonelens" &
    program=$!
    timeout 120 xdotool search --sync --onlyvisible --name CloneLens >/dev/null || fail "no window appeared"
    echo "The window was up in $((($(date +%s%N) - started) / 1000000)) ms."
    window=$(timeout 300 xdotool search --sync --onlyvisible --name '^demo' | head -n 1)
    [ -n "$window" ] || fail "the case did not open"
    xdotool windowfocus --sync "$window" sleep 2 key a sleep 2 key ctrl+q
    wait "$program" || fail "the window's exit status was $?"
    as "$1" "$2 export demo/demo.clonelens --format json" | grep -q '"accepted"' || fail "the decision was lost"
}

report() {
    DISPLAY='' as "$1" "$2 export demo/demo.clonelens --format pdf -o report.pdf"
    [ "$(head -c 5 "/home/$1/report.pdf")" = %PDF- ] || fail "there is no report"
}

mount -t tmpfs -o mode=1777 tmpfs /dev/shm  # a booted system has it; a cohort's workers keep their locks there
useradd --create-home portable
useradd --create-home clinician

step "The portable archive, with nothing installed"
no_python
as portable "tar -xzf /opt/clonelens-*.tar.gz; $PORTABLE demo -o demo"
report portable "$PORTABLE"

step "The .deb"
apt-get update -qq
install /opt/clonelens_*.deb
as clinician "clonelens demo -o demo; test ! -w /opt/clonelens"
report clinician clonelens

step "Nothing compiles again from another folder, nor in a cohort's workers"
# The demo lists its mutations, so it leaves out the kernels that find them
as clinician "clonelens analyze --normal demo/normal.bam --tumor demo/primary.bam -o alone.clonelens"
compiled=$(kernels clinician)
[ -n "$compiled" ] || fail "no kernel was kept"
printf 'patient,role,file\nA,normal,demo/normal.bam\nA,tumor,demo/primary.bam\n' >/home/clinician/sheet.csv
as clinician "cd /tmp; clonelens batch ~/sheet.csv -o ~/cohort"
[ "$(kernels clinician)" = "$compiled" ] || fail "kernels were compiled again"

step "The window"
install xvfb xdotool
no_python
Xvfb -displayfd 3 -nolisten tcp -nolisten local -listen unix -screen 0 1366x768x24 3>/tmp/display 2>/tmp/xvfb.log &
timeout 60 sh -c 'until [ -s /tmp/display ]; do sleep 0.2; done' || fail "$(cat /tmp/xvfb.log)"
DISPLAY=:$(cat /tmp/display)
export DISPLAY
review clinician clonelens
review portable "$PORTABLE"

step "The menu entry, the file type and the manual"
install desktop-file-utils shared-mime-info
desktop-file-validate /usr/share/applications/clonelens.desktop
grep -q 'application/x-clonelens:\*\.clonelens' /usr/share/mime/globs2 || fail "the file type is unknown"
grep -q 'application/x-clonelens=clonelens.desktop' /usr/share/applications/mimeinfo.cache || fail "no opener"
[ -s /opt/clonelens/_internal/resources/manual/install.md ] || fail "the manual is missing"

step "Removal"
apt-get purge -y -qq clonelens >/tmp/apt.log 2>&1
left=$(find /usr /etc /opt/clonelens -iname '*clonelens*' 2>/dev/null || true)
[ -z "$left" ] || fail "left behind: $left"
echo "All passed."
