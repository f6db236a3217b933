import { OnptsError } from '../../core/errors.ts';
import type { HostFacts } from '../../core/host.ts';
import type { TermiosLayout } from '../shared/termios.ts';

/** The numbers that differ between processors, from the kernel's asm/ioctls.h, asm/termbits.h and asm/fcntl.h. */
export interface Abi {
  TIOCSTI: number;
  FIONREAD: number;
  TCGETS: number;
  TCFLSH: number;
  TIOCGPTN: number;
  TIOCSPTLCK: number;
  TIOCGDEV: number;
  TIOCGPTPEER: number;
  O_NOFOLLOW: number;
  termios: TermiosLayout;
}

export const O_WRONLY = 1;
export const O_RDWR = 2;
export const O_ACCMODE = 3;
export const O_NOCTTY = 0o400;
export const O_NONBLOCK = 0o4000;
export const O_CLOEXEC = 0o2000000;
export const O_PATH = 0o10000000;
const O_APPEND = 0o2000;
const O_DSYNC = 0o10000;

/**
 * Flags that mean nothing to a terminal. Every onpts opens slaves write-only and with these, so that one that waits
 * for its turn is not taken for a root program that could read what is typed.
 */
export const SENDER_MARK = O_APPEND | O_DSYNC | O_NONBLOCK;

const COMMON_SLOTS = { interrupt: 0, kill: 3, endOfFile: 4, literalNext: 15 };

const GENERIC: Abi = {
  TIOCSTI: 0x5412,
  FIONREAD: 0x541b,
  TCGETS: 0x5401,
  TCFLSH: 0x540b,
  TIOCGPTN: 0x80045430,
  TIOCSPTLCK: 0x40045431,
  TIOCGDEV: 0x80045432,
  TIOCGPTPEER: 0x5441,
  O_NOFOLLOW: 0o400000,
  termios: {
    size: 36,
    characters: 17,
    slots: { ...COMMON_SLOTS, otherSignals: [1, 10], otherLineEnds: [11], extendedLineEnd: 16 },
    disabled: [0],
    local: { ISIG: 0x1, ICANON: 0x2, ECHO: 0x8, NOFLSH: 0x80, IEXTEN: 0x8000 },
  },
};

const ARM: Abi = { ...GENERIC, O_NOFOLLOW: 0o100000 };

const POWERPC: Abi = {
  TIOCSTI: 0x5412,
  FIONREAD: 0x4004667f,
  TCGETS: 0x402c7413,
  TCFLSH: 0x2000741f,
  TIOCGPTN: 0x40045430,
  TIOCSPTLCK: 0x80045431,
  TIOCGDEV: 0x40045432,
  TIOCGPTPEER: 0x20005441,
  O_NOFOLLOW: 0o100000,
  termios: {
    size: 44,
    characters: 16,
    slots: { ...COMMON_SLOTS, otherSignals: [1, 12], otherLineEnds: [6], extendedLineEnd: 8 },
    disabled: [0],
    local: { ISIG: 0x80, ICANON: 0x100, ECHO: 0x8, NOFLSH: 0x80000000, IEXTEN: 0x400 },
  },
};

/** `machine` is as `uname -m` prints it. */
export function abiOf(machine: string): Abi {
  if (/^(x86_64|i\d86|riscv|loongarch|s390)/.test(machine)) return GENERIC;
  if (/^(aarch64|arm)/.test(machine)) return ARM;
  if (machine.startsWith('ppc')) return POWERPC;
  throw new OnptsError('UNSUPPORTED', `onpts does not know the ioctl numbers of Linux on ${machine}.`);
}

/** A 32-bit program on a 64-bit kernel uses the numbers of the 32-bit processor. */
export function statxNumber({ machine, pointerBytes }: HostFacts): number {
  if (/^(x86_64|i\d86)/.test(machine)) return pointerBytes === 8 ? 332 : 383;
  if (/^(aarch64|arm)/.test(machine) && pointerBytes === 4) return 397;
  return machine.startsWith('ppc') ? 383 : machine.startsWith('s390') ? 379 : 291;
}

export const TTY_MAJOR = 5;
export const SLAVE_MAJOR = 136;
/** Through this a process reaches its controlling terminal. */
export const DEV_TTY = deviceNumber(TTY_MAJOR, 0);
export const DEV_PTMX = deviceNumber(TTY_MAJOR, 2);

/** As stat and /proc spell one. */
export function deviceNumber(major: number, minor: number): number {
  return (minor % 256) + 256 * major + 4096 * (minor - (minor % 256));
}
