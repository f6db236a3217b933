import type { TermiosLayout } from '../shared/termios.ts';

// From the PA-RISC headers of HP-UX 11.00. That 11i and Itanium agree is unconfirmed; "onpts doctor" tests it.
export const FIONREAD = 0x4004667f;
export const TCGETATTR = 0x40245410;
export const TIOCGPGRP = 0x4004541e;
export const TCFLSH = 0x20005407;
export const STREAMS = { I_NREAD: 0x20005301, I_FIND: 0x2000530b };
export const I_PUSH = 0x20005302;

// sys/strtio.h, as an emulator of HP-UX quotes it. They go only to a master of our own.
export const UNLKPT = 0x20007446;
export const ISPTM = 0x20007447;

export const O_RDWR = 2;
const O_NDELAY = 0x4;
export const O_CREAT = 0x100;
export const O_NONBLOCK = 0x10000;
export const O_NOCTTY = 0x20000;

/** Without O_NDELAY, opening a classic slave waits for a master. There is no O_NOFOLLOW: the device number is checked. */
export const SLAVE_FLAGS = { streams: O_RDWR | O_NOCTTY | O_NONBLOCK, classic: O_RDWR | O_NOCTTY | O_NDELAY };

export const TERMIOS: TermiosLayout = {
  size: 36,
  characters: 20,
  slots: {
    interrupt: 0,
    otherSignals: [1, 13],
    kill: 3,
    endOfFile: 4,
    otherLineEnds: [5],
    extendedLineEnd: 6,
    literalNext: 9,
  },
  disabled: [0, 0xff],
  local: { ISIG: 0x1, ICANON: 0x2, ECHO: 0x8, NOFLSH: 0x80, IEXTEN: 0x80000000 },
};

export function minorOf(device: number): number {
  return device % 2 ** 24;
}
