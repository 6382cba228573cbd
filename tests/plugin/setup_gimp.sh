#!/bin/sh
# Give the tests a real GIMP 3. A GIMP 3 on the PATH is used as it is. Otherwise Debian 13 and its
# GIMP are unpacked into a cache folder (as root; about 1 GB), where gimp.sh finds them.
# Safe to run again, and after an interrupted run. TEXWEAVE_GIMP_ROOT moves the folder.
# TEXWEAVE_GIMP_SUITE names another release of Debian, such as forky for GIMP 3.2. It gets a folder of
# its own, and is used even if there is a GIMP on the PATH.
set -eu

here=$(dirname "$0")
suite=${TEXWEAVE_GIMP_SUITE:-trixie}
root=${TEXWEAVE_GIMP_ROOT:-/var/cache/texweave-gimp${TEXWEAVE_GIMP_SUITE:+-$TEXWEAVE_GIMP_SUITE}}

fail() {
    echo "setup_gimp.sh: $*" >&2
    exit 1
}

debian_mirror() {
    # shellcheck disable=SC2016 # the names are apt's, not the shell's
    apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | head -n 1
}

export DEBIAN_FRONTEND=noninteractive
if [ "$(id -u)" = 0 ] && command -v apt-get >/dev/null; then
    # The tests of dialogs, undo and cancelling need a desktop of their own.
    for program in Xvfb openbox xdotool; do
        if ! command -v "$program" >/dev/null; then
            apt-get update -qq
            apt-get install -qq -y --no-install-recommends xvfb openbox xdotool
        fi
    done
fi

if sh "$here/gimp.sh" --where 2>/dev/null; then
    exit 0
fi
[ "$(id -u)" = 0 ] || fail "no GIMP 3 was found: install one, or run this as root"
command -v apt-get >/dev/null || fail "no GIMP 3 was found: install one, with its Python support"

mkdir -p "$root"
exec 9>"$root/lock"
flock 9
[ ! -e "$root/ready" ] || exit 0

if [ -z "$(debian_mirror)" ] || ! command -v debootstrap >/dev/null; then
    apt-get update -qq
    apt-get install -qq -y debootstrap
fi
mirror=$(debian_mirror)
[ -n "$mirror" ] || fail "apt's sources name no Debian mirror: install GIMP 3 another way"

# Every mount is made in a private namespace, so an interrupted run leaves only plain files.
rm -rf --one-file-system "$root/system"
# An older debootstrap does not know a newer release by name, but all share the script of sid.
unshare --mount debootstrap --variant=minbase "$suite" "$root/system" "$mirror" sid
# It uses this machine's mirror, and so this machine's settings for reaching and dating that mirror.
apt-config dump | grep -iE '^Acquire::(https?::Proxy|Check-Valid-Until|Check-Date)' \
    >"$root/system/etc/apt/apt.conf.d/mirror" || true
unshare --mount --pid --fork chroot "$root/system" sh -ec '
    mount -t proc proc /proc
    apt-get update -qq
    apt-get install -qq -y --no-install-recommends -o Dpkg::Options::=--force-unsafe-io \
        gimp python3-gi gir1.2-gimp-3.0 gir1.2-gtk-3.0 fonts-dejavu-core librsvg2-common
    apt-get clean'
rm -rf "$root/system/etc/apt/apt.conf.d/mirror" "$root/system/etc/apt/sources.list" \
    "$root/system/var/lib/apt/lists"
mkdir -p "$root/system/host"
touch "$root/ready"
sh "$here/gimp.sh" --where
