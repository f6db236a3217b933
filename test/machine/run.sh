#!/bin/sh
# Runs the checks of this folder as root, outside any pid namespace of the tests' own.
# pidfd_getfd is blocked, so that no descriptor of the machine's processes is ever copied.
set -eu
cd "$(dirname "$0")/../.."
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cc -o "$scratch/without-getfd" test/support/without-getfd.c
ONPTS_MACHINE_PROCESSES=$(readlink /proc/self/ns/pid) "$scratch/without-getfd" sh test/run.sh 'test/machine/*.check.js'
