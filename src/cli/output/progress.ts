import { countOf } from '../../core/text.ts';
import { keepHeapFlat } from '../flat-heap.ts';
import { showStatus } from './streams.ts';

const SHOW_AFTER_MS = 1000;
const REDRAW_MS = 200;

/** How many hosts are done and how many bytes are typed, for a person who waits at a terminal. */
class Progress {
  #hosts: string | undefined;
  #bytes: string | undefined;
  #timer: NodeJS.Timeout | undefined;

  readonly onHostsDone = (done: number, total: number): void => {
    if (total === 1) return;
    this.#hosts = `${done} of ${total} hosts done`;
    this.#schedule(SHOW_AFTER_MS);
  };

  readonly onBytesTyped = (bytesTyped: number): void => {
    this.#bytes = `${countOf(bytesTyped, 'byte')} typed`;
    this.#schedule(SHOW_AFTER_MS);
    keepHeapFlat(bytesTyped);
  };

  end(): void {
    clearTimeout(this.#timer);
    showStatus('');
  }

  #schedule(ms: number): void {
    this.#timer ??= setTimeout(() => {
      showStatus([this.#hosts, this.#bytes].filter(Boolean).join(', '));
      this.#timer = undefined;
      this.#schedule(REDRAW_MS);
    }, ms).unref();
  }
}

/** A process runs one command, and has one line for this. */
export const progress = new Progress();
