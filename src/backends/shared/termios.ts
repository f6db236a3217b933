import type { Modes } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { readUint32 } from './integers.ts';

/** One system's `struct termios`. On all of them c_iflag is at 0 and c_lflag at 12. */
export interface TermiosLayout {
  size: number;
  /** The offset of c_cc, and the indexes into it. */
  characters: number;
  slots: {
    interrupt: number;
    kill: number;
    endOfFile: number;
    otherLineEnds: number[];
    /** VEOL2, which is sure to end a line only under IEXTEN. */
    extendedLineEnd: number;
    otherSignals: number[];
    literalNext?: number;
  };
  /** The values that switch a slot off. */
  disabled: number[];
  local: { ISIG: number; ICANON: number; ECHO: number; NOFLSH: number; IEXTEN?: number };
}

// c_iflag bits, which all three systems have from System V.
const INLCR = 0x40;
const IGNCR = 0x80;
const ICRNL = 0x100;
const LF = 0x0a;
const CR = 0x0d;

export function parseModes(host: Host, termios: Buffer, { characters, slots, disabled, local }: TermiosLayout): Modes {
  const inputFlags = readUint32(host, termios);
  const isOn = (flag = 0): boolean => (readUint32(host, termios, 12) & flag) !== 0;
  const character = (slot: number | undefined): number | null => {
    const value = slot === undefined ? undefined : termios[characters + slot];
    return value === undefined || disabled.includes(value) ? null : value;
  };
  const enabled = (list: number[]): number[] => list.flatMap((slot) => character(slot) ?? []);

  const lineMode = isOn(local.ICANON);
  const ends = [slots.endOfFile, ...slots.otherLineEnds, ...(isOn(local.IEXTEN) ? [slots.extendedLineEnd] : [])];
  const newlines = [...(inputFlags & INLCR ? [] : [LF]), ...((inputFlags & (ICRNL | IGNCR)) === ICRNL ? [CR] : [])];
  return {
    lineMode,
    echo: isOn(local.ECHO),
    // Outside line mode System V keeps VMIN and VTIME in the slots of these characters.
    lineEnds: [...newlines, ...(lineMode ? enabled(ends) : [])],
    signals: isOn(local.ISIG) && !isOn(local.NOFLSH) ? enabled([slots.interrupt, ...slots.otherSignals]) : [],
    // Given with signals off too: ksh turns them off and acts on this character itself.
    interrupt: character(slots.interrupt),
    endOfFile: lineMode ? character(slots.endOfFile) : null,
    killLine: character(slots.kill),
    literalNext: isOn(local.IEXTEN) ? character(slots.literalNext) : null,
  };
}
