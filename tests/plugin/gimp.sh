#!/bin/sh
# Run the tests' GIMP 3: the one on the PATH, or else the one that setup_gimp.sh unpacked.
#
#     gimp.sh gimp-console ARGUMENTS...      gimp.sh gimp ARGUMENTS...
#     gimp.sh --where      prints "system" or "unpacked"; fails if there is neither
#
# With TEXWEAVE_GIMP_SUITE, it is always the one that was unpacked from that release of Debian.
# The unpacked GIMP shares the temporary folder with this machine, and sees the rest under /host.
set -eu

root=${TEXWEAVE_GIMP_ROOT:-/var/cache/texweave-gimp${TEXWEAVE_GIMP_SUITE:+-$TEXWEAVE_GIMP_SUITE}}

if [ -z "${TEXWEAVE_GIMP_SUITE:-}" ] && gimp-console --version 2>/dev/null | grep -q ' 3\.[0-9]'; then
    where=system
elif [ -e "$root/ready" ] && [ "$(id -u)" = 0 ]; then
    where=unpacked
else
    echo "no GIMP 3 was found: run tests/plugin/setup_gimp.sh, and the tests, as root" >&2
    exit 1
fi

if [ "$1" = --where ]; then
    echo "$where"
elif [ "$where" = system ]; then
    exec "$@"
else
    # shellcheck disable=SC2016 # the inner shell expands these
    exec unshare --mount sh -ec '
        system=$1; shift
        mount --rbind / "$system/host"
        for folder in /dev /proc /tmp "${TMPDIR:-/tmp}"; do
            mkdir -p "$system$folder"
            mount --rbind "$folder" "$system$folder"
        done
        exec chroot "$system" env PATH=/usr/bin:/usr/sbin LANG=C.UTF-8 "$@"' sh "$root/system" "$@"
fi
