import type { Credentials, ProcessEntry } from '../../core/backend.ts';
import { decodeBytes } from '../../core/text.ts';
import { stateOf } from '../shared/ps-output.ts';

// The binary records of proc(5), as x86 lays them out.

export type Psinfo = Pick<ProcessEntry, 'pid' | 'parent' | 'group' | 'session' | 'command' | 'state'> & {
  /** The effective one. */
  uid: number;
  ttyDevice: number | null;
  /** 0 is the global zone. */
  zone: number;
  threads: number;
  /** The number of the call that one of its threads is in, or 0. */
  systemCall: number;
  /** The first 79 characters, joined with spaces. */
  args: string;
};

/** A record has the data model of its reader, which its size tells. */
const PSINFO_LAYOUTS = new Map([
  [416, { ttydev: 72, deviceBytes: 8, fname: 136, psargs: 152, zoneid: 276, sname: 314, syscall: 316 }],
  [336, { ttydev: 56, deviceBytes: 4, fname: 88, psargs: 104, zoneid: 220, sname: 250, syscall: 252 }],
]);

export function parsePsinfo(bytes: Buffer): Psinfo | null {
  const layout = PSINFO_LAYOUTS.get(bytes.length);
  if (!layout) return null;
  const text = (offset: number, size: number): string =>
    decodeBytes(bytes.subarray(offset, offset + size)).replace(/\0.*/s, '');
  const device =
    layout.deviceBytes === 8 ? bytes.readBigUInt64LE(layout.ttydev) : BigInt(bytes.readUInt32LE(layout.ttydev));
  const noDevice = 2n ** BigInt(8 * layout.deviceBytes) - 1n;
  // The letter is that of one thread, which may have ended while others run. Only their count tells a zombie.
  const letter = text(layout.sname, 1).replace('Z', 'R');
  const threads = bytes.readInt32LE(4);
  return {
    pid: bytes.readInt32LE(8),
    parent: bytes.readInt32LE(12),
    group: bytes.readInt32LE(16),
    session: bytes.readInt32LE(20),
    command: text(layout.fname, 16),
    state: threads === 0 ? 'zombie' : stateOf(letter),
    uid: bytes.readUInt32LE(28),
    ttyDevice: device === noDevice ? null : Number(device),
    zone: bytes.readInt32LE(layout.zoneid),
    threads,
    systemCall: bytes.readInt16LE(layout.syscall),
    args: text(layout.psargs, 80),
  };
}

const GROUPS_AT = 28;

/** prcred_t has the effective id first, unlike psinfo_t. */
export function parseCred(bytes: Buffer): Omit<Credentials, 'extraPrivileges'> | null {
  if (bytes.length < GROUPS_AT) return null;
  const word = (index: number): number => bytes.readUInt32LE(4 * index);
  const groupCount = word(6);
  if (bytes.length !== GROUPS_AT + 4 * Math.max(1, groupCount)) return null;
  return {
    uids: { effective: word(0), real: word(1), saved: word(2) },
    gids: { effective: word(3), real: word(4), saved: word(5) },
    groups: Array.from({ length: groupCount }, (_, index) => word(7 + index)),
  };
}

/** Each set as its 32-bit words. */
export interface PrivilegeSets {
  effective: number[];
  inheritable: number[];
  permitted: number[];
  limit: number[];
}

export function parsePriv(bytes: Buffer): PrivilegeSets | null {
  if (bytes.length < 12) return null;
  const [setCount, setWords] = [bytes.readUInt32LE(0), bytes.readUInt32LE(4)];
  if (setCount < 4 || setWords === 0 || bytes.length < 12 + 4 * setCount * setWords) return null;
  const set = (position: number): number[] =>
    Array.from({ length: setWords }, (_, index) => bytes.readUInt32LE(12 + 4 * (position * setWords + index)));
  return { effective: set(0), inheritable: set(1), permitted: set(2), limit: set(3) };
}

/** The numbers of the privileges held beyond `ordinary`. The first privilege is the highest bit of the first word. */
export function privilegesBeyond({ effective, inheritable, permitted }: PrivilegeSets, ordinary: number[]): number[] {
  return effective.flatMap((word, index) => {
    const extra = (word | (inheritable[index] ?? 0) | (permitted[index] ?? 0)) & ~(ordinary[index] ?? 0);
    return Array.from({ length: 32 }, (_, bit) => bit).flatMap((bit) => (extra << bit < 0 ? [32 * index + bit] : []));
  });
}
