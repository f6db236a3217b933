import type { Terminal } from '../../core/backend.ts';
import { EACH, type Host } from '../../core/host.ts';
import { append } from '../../core/occupants.ts';
import { baseName } from '../../core/text.ts';
import { readUint32 } from '../shared/integers.ts';
import {
  abiOf,
  DEV_PTMX,
  DEV_TTY,
  deviceNumber,
  O_ACCMODE,
  O_PATH,
  O_WRONLY,
  SENDER_MARK,
  SLAVE_MAJOR,
} from './abi.ts';
import { copyDescriptor } from './copies.ts';
import { descriptorsAmong, openTerminals, withInfo, type Descriptor } from './descriptors.ts';
import type { StatRecord } from './records.ts';
import { devptsOf, type Pty } from './sessions.ts';

export interface Holders {
  /** The terminals asked about, then every other pty whose master is held. */
  ptys: Pty[];
  /** By pid, the names of the ptys whose slave it holds, and of those whose master it holds. */
  slaves: Map<number, string[]>;
  masters: Map<number, string[]>;
  /** Processes that hold as `/dev/tty` a terminal that cannot be told. */
  unresolved: Set<number>;
}

/** In every devpts mount, the node `ptmx` has this inode. */
const PTMX_INODE = 2;

/** `born` is the time before which no process can have had any of the terminals. */
export async function findHolders(
  host: Host,
  terminals: Terminal[],
  records: StatRecord[],
  listed: Descriptor[],
  born: number,
): Promise<Holders> {
  const recordOf = new Map(records.map((record) => [record.pid, record]));
  // A descriptor of one's own controlling terminal is the common case, and needs no second look.
  const isPlain = ({ pid, device }: Descriptor): boolean => device === recordOf.get(pid)?.ttyDevice;
  const unusual = new Set(listed.flatMap((held) => (isPlain(held) ? [] : [held.path.replace(/\d+$/, EACH)])));
  const described = (await withInfo(host, [...unusual])).filter(({ pid, path, info }) =>
    info?.masterOf === undefined
      ? canRead(info?.flags) && (pid !== host.facts.pid || Number(baseName(path)) <= 2)
      : true,
  );
  const indirect = described.filter(({ device }) => device === DEV_PTMX || device === DEV_TTY);
  const devpts = await devptsOf(host, [...new Set(indirect.map(({ pid }) => pid))]);

  const ptys = new Map<string, Pty>(terminals.map((pty) => [`${pty.filesystem}:${pty.device}`, pty]));
  const [slaves, masters, unresolved] = [new Map<number, string[]>(), new Map<number, string[]>(), new Set<number>()];
  for (const { pid, info, inode, filesystem: node } of indirect) {
    const filesystem = inode === PTMX_INODE ? node : (devpts.get(pid) ?? terminals[0]?.filesystem);
    if (info?.masterOf === undefined || filesystem === undefined) continue;
    const device = deviceNumber(SLAVE_MAJOR, info.masterOf);
    const name = `${filesystem}:${device}`;
    const pty = ptys.get(name) ?? { name, filesystem, device };
    ptys.set(name, pty);
    append(masters, pid, pty.name);
  }

  for (const held of [...listed.filter(isPlain), ...described]) {
    const { pid } = held;
    const record = recordOf.get(pid);
    let key = `${held.filesystem}:${held.device}`;
    // To an ordinary user only their own processes show descriptors, and those are no reason to refuse.
    if (held.device === DEV_TTY && host.facts.uid === 0 && record && (record.started ?? born) >= born) {
      const device = await deviceBehind(host, held);
      // One that has a controlling terminal has nearly always opened that one.
      if (device === undefined && record.ttyDevice === 0) unresolved.add(pid);
      key = `${devpts.get(pid) ?? terminals[0]?.filesystem}:${device}`;
    }
    const name = ptys.get(key)?.name;
    if (name !== undefined && !slaves.get(pid)?.includes(name)) append(slaves, pid, name);
  }
  return { ptys: [...ptys.values()], slaves, masters, unresolved };
}

/** Neither a descriptor that only names a file can, nor that of another sender. */
function canRead(flags = 0): boolean {
  return (flags & O_PATH) === 0 && (flags & (O_ACCMODE | SENDER_MARK)) !== (O_WRONLY | SENDER_MARK);
}

/** Only the open file knows which terminal `/dev/tty` stood for. 0 if it is closed or hung up, undefined if the kernel will not say. */
async function deviceBehind(host: Host, { pid, path }: Descriptor): Promise<number | undefined> {
  const { value: copy, errno } = await copyDescriptor(host, pid, Number(baseName(path)));
  if (errno !== undefined) return errno === 'ESRCH' || errno === 'EBADF' ? 0 : undefined;
  // The number may have gone to another file meanwhile.
  const [file] = descriptorsAmong(await openTerminals(host, [`/proc/self/fd/${copy}`]));
  const request = abiOf(host.facts.machine).TIOCGDEV;
  const answer = file?.device === DEV_TTY ? await host.ioctl(copy, request, Buffer.alloc(4)) : undefined;
  await host.close(copy);
  return answer?.value ? readUint32(host, answer.value.data) : 0;
}
