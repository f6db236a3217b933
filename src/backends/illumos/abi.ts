import type { TermiosLayout } from '../shared/termios.ts';

// sys/termios.h, sys/filio.h
export const TIOCSTI = 0x7417;
export const TIOCGPGRP = 0x7414;
export const TCGETS = 0x540d;
export const TCFLSH = 0x5407;
export const FIONREAD = 0x4004667f;

// sys/stropts.h, sys/ptms.h
export const STREAMS = { I_NREAD: 0x5301, I_FIND: 0x530b };
/** Plain I_PUSH gives the stream to a session leader that has no terminal, whatever O_NOCTTY said. */
export const I_PUSH_NOCTTY = 0x5327;
export const I_STR = 0x5308;
export const UNLKPT = 0x5002;
export const OWNERPT = 0x5005;

// sys/fcntl.h
export const O_RDWR = 2;
export const O_NONBLOCK = 0x80;
export const O_CREAT = 0x100;
export const O_NOCTTY = 0x800;
export const O_NOFOLLOW = 0x20000;
export const SLAVE_FLAGS = O_RDWR | O_NOCTTY | O_NONBLOCK | O_NOFOLLOW;

/** sys/param.h: the size of the stream head's queue, and of ldterm's line. */
export const TTY_BUFSIZ = 2048;
/** The slot that holds the end-of-file character in line mode. */
export const VMIN = 4;

/** The same in both data models. VSTATUS (16) raises a signal and flushes input like the others. */
export const TERMIOS: TermiosLayout = {
  size: 36,
  characters: 16,
  slots: {
    interrupt: 0,
    otherSignals: [1, 10, 16],
    kill: 3,
    endOfFile: 4,
    otherLineEnds: [5],
    extendedLineEnd: 6,
    literalNext: 15,
  },
  disabled: [0],
  local: { ISIG: 0x1, ICANON: 0x2, ECHO: 0x8, NOFLSH: 0x80, IEXTEN: 0x8000 },
};

/** sys/mkdev.h: the minor number is the lower 32 bits of a 64-bit dev_t, or the lower 18 of a 32-bit one. */
const minorsPerMajor = (device: number): number => 2 ** (device >= 2 ** 32 ? 32 : 18);

export function majorOf(device: number): number {
  return Math.floor(device / minorsPerMajor(device));
}

export function minorOf(device: number): number {
  return device % minorsPerMajor(device);
}
