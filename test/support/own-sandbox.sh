#!/bin/sh
# Runs a command for a user who cannot have root's sandbox: with a directory of its own that holds an onpts, and where
# the system allows it in a pid namespace, so that no descriptor can be copied from a process of the machine's.
set -eu
project=$(cd "$(dirname "$0")/../.." && pwd)
ONPTS_SANDBOX=$(mktemp -d /tmp/onpts.XXXXXX)
trap 'rm -rf "$ONPTS_SANDBOX"' EXIT
trap 'exit 130' INT TERM
mkdir "$ONPTS_SANDBOX/bin" "$ONPTS_SANDBOX/tmp"
ln -s "$(node -p process.execPath)" "$ONPTS_SANDBOX/bin/node"
ln -s "$project/dist/onpts.cjs" "$ONPTS_SANDBOX/bin/onpts"
export ONPTS_SANDBOX ONPTS_OWN_ACCOUNT=1 TMPDIR="$ONPTS_SANDBOX/tmp"
unset TMUX

isolate='unshare --map-current-user --mount --pid --fork --kill-child --mount-proc'
if $isolate true 2>/dev/null && ! grep -qs '[1-9]' /proc/sys/kernel/yama/ptrace_scope; then
  # The shell stays as process 1, to reap orphans.
  ONPTS_MAY_COPY=1 $isolate sh -c '"$@" </dev/null & wait $!' sh "$@"
else
  "$@"
fi
