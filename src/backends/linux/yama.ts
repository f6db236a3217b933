import type { Host } from '../../core/host.ts';

// Yama restricts who may debug whom, and writes each refusal to the kernel's log with the caller's command line. That
// covers pidfd_getfd and a read of /proc/PID/syscall, so onpts works out the answer before it tries either. The rules
// are those of ptrace(2), under "/proc/sys/kernel/yama/ptrace_scope".

/** Whom Yama lets this process debug. The ordinary checks of user ids apply on top, and log nothing. */
export type YamaScope = 'all' | 'descendants' | 'none' | 'unknown';

const CAP_SYS_PTRACE = 1n << 19n;
const scopes = new WeakMap<Host, Promise<YamaScope>>();

/** Asks each host once. */
export function yamaScope(host: Host): Promise<YamaScope> {
  const scope = scopes.get(host) ?? readScope(host);
  scopes.set(host, scope);
  return scope;
}

/** False also where Yama's setting cannot be read. */
export async function yamaAllows(host: Host, pid: number): Promise<boolean> {
  const scope = await yamaScope(host);
  // The agent on another host has no emulator or shell among its descendants.
  if (scope !== 'descendants' || host.name !== null) return scope === 'all';
  const seen = new Set<number>();
  while (pid > 0 && pid !== host.facts.pid && !seen.has(pid)) {
    seen.add(pid);
    const [stat] = await host.readFiles([`/proc/${pid}/stat`]);
    pid = Number(/\) . (\d+) [^)]*$/.exec(stat?.value?.toString('latin1') ?? '')?.[1] ?? 0);
  }
  return pid === host.facts.pid;
}

async function readScope(host: Host): Promise<YamaScope> {
  const paths = ['/proc/sys/kernel/yama/ptrace_scope', '/proc/sys/kernel/ostype', '/proc/self/status'];
  const [setting, neighbour, status] = await host.readFiles(paths);
  // A missing file means a kernel without Yama, unless all of /proc/sys is hidden.
  const level = setting?.errno === 'ENOENT' && neighbour?.value ? '0' : setting?.value?.toString().trim();
  if (level === '0') return 'all';
  if (level === '3') return 'none';
  const capabilities = /^CapEff:\t([\da-f]+)$/m.exec(status?.value?.toString('latin1') ?? '')?.[1];
  if (level === undefined || capabilities === undefined) return 'unknown';
  if (BigInt(`0x${capabilities}`) & CAP_SYS_PTRACE) return 'all';
  return level === '1' ? 'descendants' : 'none';
}
