/** What a blocked system call waits for: one file, several, or anything else. */
export type CallKind = 'read' | 'poll' | 'other';

/** A thread's `syscall` in /proc, as proc(5) describes it. */
export interface SystemCall {
  /** Undefined for a call that was resumed after a stop, which hides what it was. */
  kind: CallKind | undefined;
  args: bigint[];
  place: { code: bigint; stack: bigint };
}

interface CallNumbers {
  /** read and readv. */
  read: number[];
  /** The forms of select, poll and epoll_wait. */
  poll: number[];
  restart: number;
}

// From the kernel's system call tables.
const X86_64: CallNumbers = { read: [0, 19], poll: [7, 23, 232, 270, 271, 281], restart: 219 };
const I386: CallNumbers = { read: [3, 145], poll: [82, 142, 168, 256, 308, 309, 319], restart: 0 };
const ARM: CallNumbers = { read: [3, 145], poll: [142, 168, 252, 335, 336, 346], restart: 0 };
const POWERPC: CallNumbers = { read: [3, 145], poll: [82, 142, 167, 238, 280, 281, 303], restart: 0 };
const S390: CallNumbers = { read: [3, 145], poll: [142, 168, 251, 301, 302, 312], restart: 7 };
const GENERIC: CallNumbers = { read: [63, 65], poll: [22, 72, 73], restart: 128 };
/** pselect6_time64, ppoll_time64 and epoll_pwait2 have one number everywhere. */
const NEWER_POLLS = [413, 414, 441];

/** `machine` is as `uname -m` prints it. Undefined for a record of another form. */
export function parseSystemCall(record: string, machine: string): SystemCall | 'running' | undefined {
  if (record.startsWith('running')) return 'running';
  if (!/^-?\d+( 0x[\da-f]+){2,}\n$/.test(record)) return undefined;
  const number = parseInt(record, 10);
  const args = record.split(' ').slice(1).map(BigInt);
  const [stack = 0n, code = 0n] = args.splice(-2);
  // A 32-bit program has the numbers of the 32-bit processor, and shows itself by its addresses.
  const { read, poll, restart } = numbersOf(machine, stack < 2n ** 32n && code < 2n ** 32n);
  const kind = read.includes(number) ? 'read' : [...poll, ...NEWER_POLLS].includes(number) ? 'poll' : 'other';
  return { kind: number === restart ? undefined : kind, args, place: { code, stack } };
}

function numbersOf(machine: string, is32Bit: boolean): CallNumbers {
  if (/^(x86_64|i\d86)/.test(machine)) return is32Bit ? I386 : X86_64;
  if (/^(aarch64|arm)/.test(machine) && is32Bit) return ARM;
  if (machine.startsWith('ppc')) return POWERPC;
  return machine.startsWith('s390') ? S390 : GENERIC;
}
