#!/bin/sh
# Runs one mocha, in the best sandbox that can be had. Arguments go to mocha. run.js calls this for each file.
set -eu
cd "$(dirname "$0")/.."
set -- node --import ./scripts/register.js node_modules/mocha/bin/mocha.js ${CI:+--forbid-pending --forbid-only} "$@"

if [ "$(id -u)" = 0 ] && unshare --mount --pid --fork true 2>/dev/null; then
  exec sh test/support/sandbox.sh "$@"
fi
[ "$(uname)" != Linux ] || exec sh test/support/own-sandbox.sh "$@"
exec "$@"
