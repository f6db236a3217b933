#!/bin/sh
# Runs mocha, in the sandbox if that can be had. Arguments go to mocha, such as a file or --grep.
set -eu
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- 'test/**/*.test.js'
set -- node node_modules/mocha/bin/mocha.js ${CI:+--forbid-pending --forbid-only} "$@"

if [ "$(id -u)" = 0 ] && unshare --mount --pid --fork true 2>/dev/null; then
  exec sh test/support/sandbox.sh "$@"
fi
status=0
"$@" || status=$?
echo 'The tests on real terminals were skipped. They need root on Linux, with CAP_SYS_ADMIN: run "sudo npm test".'
exit $status
