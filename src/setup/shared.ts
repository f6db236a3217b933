// What installing, revoking and removing have in common.
import { constants } from 'node:fs';
import { localPlatform } from '../backends/platforms.ts';
import type { WaitOptions } from '../core/delivery/sender.ts';
import { Wait } from '../core/delivery/wait.ts';
import { OnptsError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { localHost } from '../hosts/local.ts';
import type { FileChanges } from './changes.ts';
import { setupCommand } from './setup-command.ts';

export interface SetupOptions extends WaitOptions {
  dryRun?: boolean;
}

/** What was done, or in a dry run what would be. */
export interface SetupReport extends FileChanges {
  /** All who hold a grant of setup's now. */
  granted: string[];
  revoked: string[];
  /** The accounts that sudo ran the helper for. */
  provedAs: string[];
  warnings: string[];
}

export function reportOf(plan: FileChanges, rest: Partial<SetupReport> = {}): SetupReport {
  return { ...plan, granted: [], revoked: [], provedAs: [], warnings: [], ...rest };
}

/** Runs `work` on this machine while no other setup does: two at once would lose each other's grants. */
export async function withSetupLock<T>(options: SetupOptions, work: (host: Host) => Promise<T>): Promise<T> {
  const { native, sudoersDirectories } = localPlatform();
  const host = await localHost(native);
  const held: number[] = [];
  try {
    // Only root can open sudo's main file, so no user can hold setup up with a lock of their own.
    for (const directory of sudoersDirectories) {
      const { value: fd } = await host.open(directory.replace(/\.d$/, ''), constants.O_RDONLY);
      if (fd === undefined) continue;
      held.push(fd);
      const wait = new Wait('another setup, or visudo', options);
      while ((await host.tryLock(fd)).value === false) await wait.pause();
    }
    return await work(host);
  } finally {
    for (const fd of held) await host.close(fd);
    await host.disconnect();
  }
}

/** `options` are those of the command that was tried. */
export function assertRoot(options: string[]): void {
  if (process.geteuid?.() === 0) return;
  const command = [setupCommand(null), ...options].join(' ');
  throw new OnptsError('PERMISSION_DENIED', `Permission denied: only root can set onpts up.\nRun: ${command}`);
}
