import type { Terminal } from '../../core/backend.ts';
import { EACH, type AtPath, type Host } from '../../core/host.ts';
import { baseName } from '../../core/text.ts';
import { DEV_PTMX, DEV_TTY, deviceNumber, O_ACCMODE, O_PATH, O_WRONLY, SENDER_MARK, SLAVE_MAJOR } from './abi.ts';
import { withInfo, type Described, type Descriptor } from './descriptors.ts';
import { devicesBehind } from './dev-tty.ts';
import type { StatRecord } from './records.ts';
import { devptsOf, type Pty } from './sessions.ts';

/** In every devpts mount, the node `ptmx` has this inode. */
const PTMX_INODE = 2;

/**
 * Fills in what each process holds, from a first listing of the open terminals. Gives the terminals asked about, then
 * every other pty whose master is held. The looks that fail are added to `failures`.
 */
export async function findHolders(
  host: Host,
  terminals: Terminal[],
  records: Map<number, StatRecord>,
  listed: Descriptor[],
  failures: AtPath<unknown>[],
): Promise<Pty[]> {
  // A descriptor of one's own controlling terminal is the common case, and needs no second look.
  const isPlain = ({ pid, device }: Descriptor): boolean => device === records.get(pid)?.ttyDevice;
  // This process has its targets open for itself. But as a library it may also be their emulator.
  const isOurs = ({ pid, path, device }: Descriptor): boolean =>
    pid === host.facts.pid && Number(baseName(path)) > 2 && device !== DEV_PTMX;
  const unusual = listed.filter((held) => !isPlain(held) && !isOurs(held));
  const indirect = unusual.filter(({ device }) => device === DEV_PTMX || device === DEV_TTY);
  const [described, devpts] = await Promise.all([
    withInfo(host, directoriesOf(unusual, `/fd/${EACH}`), failures),
    devptsOf(host, directoriesOf(indirect, ''), failures),
  ]);
  const readable = described.filter((held) => canRead(held) && !isOurs(held));

  const ptys = new Map<string, Pty>(terminals.map((pty) => [keyOf(pty.filesystem, pty.device), pty]));
  for (const { pid, device, inode, filesystem: node, info } of described) {
    const record = records.get(pid);
    if (record && device === DEV_PTMX && !info) record.withheld = true;
    const filesystem = inode === PTMX_INODE ? node : (devpts.get(pid) ?? terminals[0]?.filesystem);
    if (info?.masterOf === undefined || filesystem === undefined) continue;
    const slave = deviceNumber(SLAVE_MAJOR, info.masterOf);
    const key = keyOf(filesystem, slave);
    const pty = ptys.get(key) ?? { name: key, filesystem, device: slave };
    ptys.set(key, pty);
    note(record, 'masters', pty);
  }

  for (const { pid, filesystem, device } of [...listed.filter(isPlain), ...readable])
    note(records.get(pid), 'holds', ptys.get(keyOf(filesystem, device)));

  // To an ordinary user only their own processes show descriptors, and those are no reason to refuse.
  const unnamed = host.facts.uid === 0 ? readable.filter(({ device }) => device === DEV_TTY) : [];
  const answers = await devicesBehind(host, unnamed);
  const byNumber = new Map([...ptys.values()].reverse().map((pty) => [pty.device, pty]));
  unnamed.forEach(({ pid, path }, index) => {
    const record = records.get(pid);
    const { value: device = 0, errno } = answers[index] ?? {};
    // Where the kernel will not say, a process that has a controlling terminal is taken to have opened that one.
    // Otherwise each sudo and each pager on the machine would count on every terminal.
    if (errno !== undefined && (errno !== 'EPERM' || !record?.hasTerminal)) failures.push({ path, errno });
    // The kernel gives only a number, which each devpts mount has. The holder may have changed its mounts since.
    const pty = ptys.get(keyOf(devpts.get(pid), device));
    if (pty) note(record, 'holds', pty);
    else if (device !== record?.ttyDevice) note(record, 'mayHold', byNumber.get(device));
  });
  return [...ptys.values()];
}

/** A number repeats in every devpts mount. */
function keyOf(filesystem: number | undefined, device: number): string {
  return `${filesystem}:${device}`;
}

/** That of each process, or of the thread that stands for it. */
function directoriesOf(descriptors: Descriptor[], suffix: string): string[] {
  return [...new Set(descriptors.map(({ path }) => path.replace(/\/fd\/\d+$/, suffix)))];
}

function note(record: StatRecord | undefined, list: 'holds' | 'mayHold' | 'masters', pty: Pty | undefined): void {
  if (record && pty && !record[list]?.includes(pty.name)) (record[list] ??= []).push(pty.name);
}

/** Neither a descriptor that only names a file can, nor that of another sender. One whose flags are unknown may. */
function canRead({ info }: Described): boolean {
  const flags = info?.flags ?? 0;
  return (flags & O_PATH) === 0 && (flags & (O_ACCMODE | SENDER_MARK)) !== (O_WRONLY | SENDER_MARK);
}
