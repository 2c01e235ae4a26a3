#!/bin/sh
# Proves the package list and both ways of installing, in fresh minimal Debian roots.
# Usage, as root and from the project's root: packaging/check.sh FOLDER [MIRROR]
# It takes the committed tree, and needs debootstrap and about 4 GB in FOLDER.
set -eu
work=$(realpath -m "$1")
debootstrap --variant=minbase --include=make bookworm "$work/base" ${2:+"$2"} >/dev/null

fresh() {
  cp -a "$work/base" "$work/$1"
  mkdir "$work/$1/src"
  git archive HEAD | tar -x -C "$work/$1/src"
}
inside() {
  echo "== $1: $2"
  # shellcheck disable=SC2016
  unshare --mount sh -c 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" &&
    exec env -i HOME=/root PATH=/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin chroot "$0" sh -ec "$1"' "$work/$1" "$2"
}
use='mkdir /elsewhere && cd /elsewhere && rclua examples papers/anon2025/control && rclua control.lua --quick &&
  test -s control.png && rclua examples library && RCLUA_PATH=library rclua - <library/test.lua'

fresh demo
inside demo 'cd /src && make demo && test -s build/demo/xor.png && make deb'

fresh test
inside test 'cd /src && make test'
git clone -q --bare . "$work/test/rclua.git"
inside test "git clone -q file:///rclua.git /clone && make -C /clone -j2 install && rm -rf /clone /src /rclua.git && $use"

cp -a "$work/base" "$work/package"
cp "$work"/demo/src/build/rclua_*.deb "$work/package/"
inside package "apt-get update -qq && DEBIAN_FRONTEND=noninteractive apt-get install -y -qq /rclua_*.deb >/dev/null && $use"
echo "All installation checks passed."
