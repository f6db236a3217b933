import type { Credentials, ProcessEntry } from '../../core/backend.ts';
import { decodeBytes } from '../../core/text.ts';
import { parseIdSet, stateOf } from '../shared/ps-output.ts';

// The formats are those of proc(5).

/** An entry whose ties to terminals are not filled in yet. */
export type StatRecord = ProcessEntry & {
  /** The device number of the controlling terminal, or 0. */
  ttyDevice: number;
  /** The first thread has exited while others run on, so its own directory shows no descriptors. */
  leaderExited: boolean;
};

/** The name may hold anything, a parenthesis and a newline too, so it ends at the last parenthesis. */
const STAT = /^(\d+) \((.*)\) ([A-Za-z]) (\d+) (-?\d+) (-?\d+) (-?\d+) (-?\d+) (?:-?\d+ ){11}(\d+) -?\d+ (\d+) [^)]*$/s;

export function parseStat(bytes: Buffer): StatRecord | null {
  const match = STAT.exec(decodeBytes(bytes));
  if (!match) return null;
  const { 1: pid, 2: command, 3: letter, 4: parent, 5: group, 6: session, 7: tty, 8: foreground, 9: threads } = match;
  if (command === undefined || letter === undefined) return null;
  const hasExited = letter === 'Z' || letter === 'X';
  const leaderExited = hasExited && Number(threads) > 1;
  return {
    pid: Number(pid),
    parent: Number(parent),
    group: Number(group),
    session: Number(session),
    command,
    state: leaderExited ? 'sleeping' : hasExited ? 'zombie' : stateOf(letter),
    foregroundGroup: Number(foreground) > 0 ? Number(foreground) : null,
    hasTerminal: tty !== '0',
    terminal: null,
    holds: [],
    started: Number(match[10]),
    ttyDevice: Number(tty) >>> 0,
    leaderExited,
  };
}

/** capabilities(7), by bit. */
const CAPABILITIES = `CHOWN DAC_OVERRIDE DAC_READ_SEARCH FOWNER FSETID KILL SETGID SETUID SETPCAP LINUX_IMMUTABLE
  NET_BIND_SERVICE NET_BROADCAST NET_ADMIN NET_RAW IPC_LOCK IPC_OWNER SYS_MODULE SYS_RAWIO SYS_CHROOT SYS_PTRACE
  SYS_PACCT SYS_ADMIN SYS_BOOT SYS_NICE SYS_RESOURCE SYS_TIME SYS_TTY_CONFIG MKNOD LEASE AUDIT_WRITE AUDIT_CONTROL
  SETFCAP MAC_OVERRIDE MAC_ADMIN SYSLOG WAKE_ALARM BLOCK_SUSPEND AUDIT_READ PERFMON BPF CHECKPOINT_RESTORE`.split(
  /\s+/,
);
/** systemd gives it to every desktop login. */
const ORDINARY_CAPABILITY = 'CAP_WAKE_ALARM';

/** One thread's `status`. The kernel escapes a newline in the name, so no process can forge a line. */
export function parseStatus(bytes: Buffer): Credentials | null {
  const text = bytes.toString('latin1');
  const field = (name: string, form: string): string | undefined =>
    new RegExp(`\\n${name}:\\t(${form})\\n`).exec(text)?.[1];
  const [uids, gids] = ['Uid', 'Gid'].map((name) =>
    parseIdSet(field(name, '\\d+\\t\\d+\\t\\d+\\t\\d+')?.split('\t') ?? []),
  );
  const groups = field('Groups', '[\\d ]*');
  // The ambient set lies within the permitted one.
  const sets = ['CapInh', 'CapPrm', 'CapEff'].flatMap((name) => field(name, '[0-9a-f]{16}') ?? []);
  if (!uids || !gids || groups === undefined || sets.length < 3) return null;

  const held = sets.reduce((union, set) => union | BigInt(`0x${set}`), 0n);
  const names: string[] = [];
  for (let bit = 0; held >> BigInt(bit) > 0n; bit++) {
    if ((held >> BigInt(bit)) & 1n) names.push(`CAP_${CAPABILITIES[bit] ?? bit}`);
  }
  return {
    uids,
    gids,
    groups: groups.match(/\d+/g)?.map(Number) ?? [],
    extraPrivileges: names.filter((name) => name !== ORDINARY_CAPABILITY),
  };
}

export interface DescriptorInfo {
  flags: number;
  /** Since Linux 5.14. */
  inode?: number;
  /** For a master, the number of its slave. */
  masterOf?: number;
}

/** A descriptor's `fdinfo`. */
export function parseDescriptorInfo(bytes: Buffer | undefined): DescriptorInfo | undefined {
  const text = bytes?.toString('latin1') ?? '';
  const [flags, inode, index] = [/^flags:\t(\d+)$/m, /^ino:\t(\d+)$/m, /^tty-index:\t(\d+)$/m].map(
    (field) => field.exec(text)?.[1],
  );
  const number = (digits?: string): number | undefined => (digits === undefined ? undefined : Number(digits));
  return flags === undefined ? undefined : { flags: parseInt(flags, 8), inode: number(inode), masterOf: number(index) };
}
