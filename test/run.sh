#!/bin/sh
# Runs mocha, in the best sandbox that can be had. Arguments go to mocha, such as a file or --grep.
set -eu
cd "$(dirname "$0")/.."
[ $# -gt 0 ] || set -- 'test/**/*.test.js'
set -- node node_modules/mocha/bin/mocha.js ${CI:+--forbid-pending --forbid-only} "$@"

if [ "$(id -u)" = 0 ] && unshare --mount --pid --fork true 2>/dev/null; then
  exec sh test/support/sandbox.sh "$@"
fi
[ "$(uname)" != Linux ] || exec sh test/support/own-sandbox.sh "$@"
exec "$@"
