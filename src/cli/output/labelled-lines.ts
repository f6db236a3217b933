const LF = 0x0a;
const NOTHING = Buffer.alloc(0);
/** An unfinished line is held back up to this length, so that another terminal's lines do not cut it. */
const HELD_BYTES = 64 * 1024;

/** Merges the output of several terminals into one stream, in which each line starts with its terminal's label. */
export class LabelledLines {
  readonly #held = new Map<string, Buffer>();
  /** Whose line the stream has stopped in the middle of. */
  #unfinished: string | undefined;

  /** Returns what can be written now. */
  add(label: string, bytes: Uint8Array): Buffer {
    const all = Buffer.concat([this.#held.get(label) ?? NOTHING, bytes]);
    const lineEnd = all.lastIndexOf(LF) + 1;
    const end = all.length - lineEnd > HELD_BYTES ? all.length : lineEnd;
    this.#held.set(label, all.subarray(end));
    return this.#labelled(label, all.subarray(0, end));
  }

  /** What is still held back, with each line finished. */
  end(): Buffer {
    const rest = [...this.#held].map(([label, bytes]) => this.#labelled(label, bytes));
    return Buffer.concat([...rest, Buffer.from(this.#unfinished === undefined ? '' : '\n')]);
  }

  #labelled(label: string, bytes: Buffer): Buffer {
    if (bytes.length === 0) return NOTHING;
    const start = this.#unfinished === label ? '' : `${this.#unfinished === undefined ? '' : '\n'}${label}`;
    this.#unfinished = bytes.at(-1) === LF ? undefined : label;
    // Latin-1 maps each byte to a character and back.
    return Buffer.from(start + bytes.toString('latin1').replace(/\n(?!$)/g, `\n${label}`), 'latin1');
  }
}
