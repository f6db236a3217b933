import { constants } from 'node:fs';
import { localPlatform } from '../backends/platforms.ts';
import type { WaitOptions } from '../core/delivery/sender.ts';
import { Wait } from '../core/delivery/wait.ts';
import { OnptsError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { printable } from '../core/text.ts';
import { localHost } from '../hosts/local.ts';
import type { FileChanges } from './changes.ts';
import { firstUnsafePart } from './root-files.ts';
import { setupCommand } from './setup-command.ts';
import { readSudoConfig, type SudoConfig } from './sudo-config.ts';
import { sudoMissingError } from './sudo/programs.ts';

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
export async function exclusively<T>(options: SetupOptions, work: (host: Host) => Promise<T>): Promise<T> {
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

export async function requireSite(host: Host): Promise<SudoConfig> {
  const sudoConfig = await readSudoConfig(host);
  if (sudoConfig) return sudoConfig;
  throw sudoMissingError(`there is no sudo that has ${localPlatform().sudoersDirectories.join(' or ')}`);
}

/** `options` are those of the command that was tried. */
export function assertRoot(options: string[]): void {
  if (process.geteuid?.() === 0) return;
  const command = [setupCommand(null), ...options].join(' ');
  throw new OnptsError('PERMISSION_DENIED', `Permission denied: only root can set onpts up.\nRun: ${command}`);
}

/** What is wrong with the first of these paths that a user could redirect or change. */
export function unsafePathProblem(paths: string[]): string | undefined {
  for (const path of paths) {
    const unsafe = firstUnsafePart(path);
    if (unsafe === undefined) continue;
    const way = unsafe === path ? '' : `, which is on the way to ${printable(path)}`;
    return `Somebody other than root can change ${printable(unsafe)}${way}, and so what runs as root.\nMake root its owner and only writer, or lead no link through it.`;
  }
  return undefined;
}
