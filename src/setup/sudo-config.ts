import { ILLUMOS, LINUX } from '../backends/platforms.ts';
import type { Host } from '../core/host.ts';
import { readDropIns, type DropIn } from './drop-ins.ts';
import { findSudoersDirectory, readPolicy, type Policy } from './sudo/policy-files.ts';
import { findSudo, type Sudo } from './sudo/programs.ts';

/** sudo as a machine has it, seen by root. */
export interface SudoConfig {
  host: Host;
  sudo: Sudo;
  directory: string;
  policy: Policy;
  dropIns: DropIn[];
}

/** The machine may be another one, so the places of every platform are tried. */
const SUDOERS_DIRECTORIES = [...new Set([LINUX, ILLUMOS].flatMap(({ sudoersDirectories }) => sudoersDirectories))];

/** Undefined where there is no sudo, or no directory for its drop-ins. */
export async function readSudoConfig(host: Host): Promise<SudoConfig | undefined> {
  const [sudo, directory] = await Promise.all([findSudo(host), findSudoersDirectory(host, SUDOERS_DIRECTORIES)]);
  if (!sudo || directory === undefined) return undefined;
  const [policy, dropIns] = await Promise.all([readPolicy(host, directory, sudo), readDropIns(host, directory)]);
  return { host, sudo, directory, policy, dropIns };
}
