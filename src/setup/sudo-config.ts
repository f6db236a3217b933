import { ILLUMOS, LINUX, localPlatform } from '../backends/platforms.ts';
import type { Host } from '../core/host.ts';
import { readDropIns, type DropIn } from './drop-ins.ts';
import { readSudoers, type Sudoers } from './sudo/sudoers-files.ts';
import { findSudo, sudoMissingError, type Sudo } from './sudo/programs.ts';

/** sudo as a machine has it, seen by root. */
export interface SudoConfig {
  host: Host;
  sudo: Sudo;
  directory: string;
  sudoers: Sudoers;
  dropIns: DropIn[];
}

/** The machine may be another one, so the places of every platform are tried. */
const SUDOERS_DIRECTORIES = [...new Set([LINUX, ILLUMOS].flatMap(({ sudoersDirectories }) => sudoersDirectories))];

/** Undefined where there is no sudo, or no directory for its drop-ins. */
export async function readSudoConfig(host: Host): Promise<SudoConfig | undefined> {
  const [sudo, directories] = await Promise.all([findSudo(host), host.stat(SUDOERS_DIRECTORIES)]);
  const directory = directories.find(({ value }) => value)?.path;
  if (!sudo || directory === undefined) return undefined;
  const [sudoers, dropIns] = await Promise.all([readSudoers(host, directory, sudo), readDropIns(host, directory)]);
  return { host, sudo, directory, sudoers, dropIns };
}

export async function requireSudoConfig(host: Host): Promise<SudoConfig> {
  const sudoConfig = await readSudoConfig(host);
  if (sudoConfig) return sudoConfig;
  throw sudoMissingError(`there is no sudo that has ${localPlatform().sudoersDirectories.join(' or ')}`);
}
