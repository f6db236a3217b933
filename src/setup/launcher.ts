import type { LocalPlatform } from '../backends/platforms.ts';
import { HELPER_SCRIPT } from '../helper/locations.ts';
import { SYSTEM_PATH } from '../hosts/child.ts';

export function launcherText(platform: LocalPlatform, directory: string, node: string): string {
  return `#!/bin/sh
# Starts the onpts helper for sudo.
# sudo relays SIGUSR1, which would open a root debugger in Node. So this shell stays
# to ignore it, and Node runs in a session of its own, where no signal is relayed.
trap '' USR1
# sudo hands down the caller's limits, with which the helper could be made to die between two records.
umask 022
for limit in -f -d -v -t; do ulimit $limit unlimited || exit 1; done
ulimit -s 8192 2>/dev/null
ulimit -n 8192 2>/dev/null || ulimit -n 1024 || exit 1
PATH=${SYSTEM_PATH}
export PATH
cd / || exit 1
env -i PATH="$PATH" SUDO_USER="$SUDO_USER" SUDO_UID="$SUDO_UID" \\
  ${platform.newSession} ${node} ${directory}/${HELPER_SCRIPT} "$@"
exit $?
`;
}
