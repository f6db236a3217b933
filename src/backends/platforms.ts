import type { Backend } from '../core/backend.ts';
import { OnptsError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import type { Probes } from './shared/probes.ts';

// The one place that asks which platform this is.

/** What it takes to run onpts itself on a system, as opposed to reaching it over ssh. */
export interface LocalPlatform {
  /** Whether koffi can exist here. Otherwise system calls go through the agent. */
  native: boolean;
  /** The helper for this system that makes its calls through the agent. */
  agentHelper: string;
  /** Where sudo may keep its drop-in files. */
  sudoersDirectories: string[];
  /** A shell command that runs its arguments in a new session. */
  newSession: string;
  /** A file that has this process's arguments as bytes. */
  argumentsFile?: string;
  /** A file that takes this process's name, as ps shows it. */
  nameFile?: string;
}

export const LINUX: LocalPlatform = {
  native: true,
  agentHelper: 'linux-agent',
  sudoersDirectories: ['/etc/sudoers.d'],
  newSession: 'setsid',
  argumentsFile: '/proc/self/cmdline',
  nameFile: '/proc/self/comm',
};

export const ILLUMOS: LocalPlatform = {
  native: false,
  agentHelper: 'illumos',
  // OmniOS and OpenIndiana, then pkgsrc on SmartOS in a zone and in the global zone.
  sudoersDirectories: ['/etc/sudoers.d', '/opt/local/etc/sudoers.d', '/opt/tools/etc/sudoers.d'],
  newSession: `perl -MPOSIX -e 'POSIX::setsid() > 0 and exec @ARGV; exit 1'`,
};

export function localPlatform(nodePlatform: string = process.platform): LocalPlatform {
  if (nodePlatform === 'linux') return LINUX;
  if (nodePlatform === 'sunos') return ILLUMOS;
  throw new OnptsError(
    'UNSUPPORTED',
    `onpts cannot type into terminals on ${nodePlatform}. With -H HOST it reaches Linux, illumos and HP-UX from here.`,
  );
}

export async function backendFor(host: Host): Promise<Backend> {
  const { system, machine } = host.facts;
  if (system === 'Linux') return (await import('./linux/index.ts')).createBackend(host);
  if (system === 'HP-UX') return (await import('./hpux/index.ts')).createBackend(host);
  // The layouts of the process records are known for x86 only.
  if (system === 'SunOS' && host.facts.littleEndian) return (await import('./illumos/index.ts')).createBackend(host);
  throw new OnptsError(
    'UNSUPPORTED',
    `onpts does not support ${system} on ${machine}. It supports Linux, illumos on x86, and HP-UX.`,
  );
}

export async function probesFor(backend: Backend): Promise<Probes> {
  if (backend.platform === 'linux') return (await import('./linux/probes.ts')).createProbes(backend);
  if (backend.platform === 'hpux') return (await import('./hpux/probes.ts')).createProbes(backend);
  return (await import('./illumos/probes.ts')).createProbes(backend);
}
