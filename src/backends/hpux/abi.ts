import type { TermiosLayout } from '../shared/termios.ts';

// From the PA-RISC headers of HP-UX 11.00. That 11i and Itanium agree is unconfirmed; "onpts doctor" tests it.
export const FIONREAD = 0x4004667f;
export const TCGETATTR = 0x40245410;
export const TIOCGPGRP = 0x4004541e;
/** I_PUSH is derived from its neighbours, and used on our own ptys only. */
export const STREAMS = { I_NREAD: 0x20005301, I_PUSH: 0x20005302, I_FIND: 0x2000530b };

export const O_RDWR = 2;
export const O_NDELAY = 0x4;
export const O_CREAT = 0x100;
export const O_NONBLOCK = 0x10000;
export const O_NOCTTY = 0x20000;

/** The size, offsets, ICANON and ECHO are from those headers. The slots and other flags are System V's, unconfirmed here. */
export const TERMIOS: TermiosLayout = {
  size: 36,
  characters: 20,
  slots: { interrupt: 0, otherSignals: [1, 13], kill: 3, endOfFile: 4, otherLineEnds: [5] },
  disabled: [0, 0xff],
  local: { ISIG: 0x1, ICANON: 0x2, ECHO: 0x8, NOFLSH: 0x80 },
};

export function minorOf(device: number): number {
  return device % 2 ** 24;
}
