import { countOf } from '../../core/text.ts';
import { keepHeapFlat } from '../flat-heap.ts';
import { stderr, tell } from './streams.ts';

const SHOW_AFTER_MS = 1000;
const REDRAW_MS = 200;
const ERASE_LINE = '\r\x1b[K';

/** A count on standard error, if that is a terminal and the send takes a while. */
export class Progress {
  #bytesTyped = 0;
  #isShown = false;
  #timer = setTimeout(() => this.#draw(), SHOW_AFTER_MS).unref();

  update(bytesTyped: number): void {
    this.#bytesTyped = bytesTyped;
    keepHeapFlat(bytesTyped);
  }

  /** Prints a message on a line of its own. */
  tell(message: string): void {
    this.#erase();
    tell(message);
  }

  end(): void {
    clearTimeout(this.#timer);
    this.#erase();
  }

  #draw(): void {
    if (!stderr().isTTY || process.env.TERM === 'dumb') return;
    stderr().write(`${ERASE_LINE}${countOf(this.#bytesTyped, 'byte')} typed`);
    this.#isShown = true;
    this.#timer = setTimeout(() => this.#draw(), REDRAW_MS).unref();
  }

  #erase(): void {
    if (this.#isShown) stderr().write(ERASE_LINE);
    this.#isShown = false;
  }
}
