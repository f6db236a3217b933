#!/bin/sh
# Prints the directory of a minimal Debian: debian-root.sh SUITE PACKAGE,PACKAGE...
# It is built once and kept in the user's cache. Tests use it through an overlay or a copy, so it stays as it is.
set -eu
cache=${XDG_CACHE_HOME:-$HOME/.cache}/onpts
root=$cache/$1-$(printf %s "$2" | cksum | cut -d' ' -f1)

if [ ! -d "$root" ]; then
  mkdir -p "$cache/packages"
  draft=$(mktemp -d "$root.XXXXXX")
  trap 'rm -rf --one-file-system "$draft"' EXIT
  trap 'exit 130' INT TERM
  chmod 755 "$draft"
  # What debootstrap mounts and starts ends with these namespaces.
  unshare --mount --pid --fork --kill-child --mount-proc \
    debootstrap --variant=minbase --cache-dir="$cache/packages" --include="$2" "$1" "$draft" >&2
  rm -f "$draft"/var/cache/apt/archives/*.deb
  mv -T "$draft" "$root"
fi
echo "$root"
