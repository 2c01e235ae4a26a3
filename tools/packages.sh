#!/bin/sh
# Usage: packages.sh check|install GROUP...
# Names, or installs, the packages of those groups of packages.txt that are missing.
set -eu
action=$1
shift
missing=
while read -r group package probe; do
  case " $* " in *" $group "*) sh -c "$probe" >/dev/null 2>&1 </dev/null || missing="$missing $package" ;; esac
done <"$(dirname "$0")/packages.txt"
[ -n "$missing" ] || exit 0

if [ "$action" = check ] || ! command -v apt-get >/dev/null; then
  echo "Missing packages (Debian's names):$missing" >&2
  echo "Install them, or on Debian run 'make demo', which does." >&2
  exit 1
fi
sudo=
[ "$(id -u)" = 0 ] || sudo=sudo
echo "Installing missing packages${sudo:+ with sudo}:$missing"
$sudo apt-get update -qq
# shellcheck disable=SC2086
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
