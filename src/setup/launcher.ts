import type { LocalPlatform } from '../backends/platforms.ts';
import { HELPER_SCRIPT } from '../helper/locations.ts';
import { SYSTEM_PATH } from '../hosts/child.ts';

export function launcherText(platform: LocalPlatform, directory: string, node: string): string {
  return `#!/bin/sh
# Starts the onpts helper for sudo.
# sudo relays SIGUSR1, which would open a root debugger in Node. So this shell stays
# to ignore it, and Node runs in a session of its own, where no signal is relayed.
trap '' USR1
PATH=${SYSTEM_PATH}
export PATH
cd / || exit 1
env -i PATH="$PATH" SUDO_USER="$SUDO_USER" SUDO_UID="$SUDO_UID" SUDO_GID="$SUDO_GID" \\
  ${platform.newSession} ${node} ${directory}/${HELPER_SCRIPT} "$@"
exit $?
`;
}
