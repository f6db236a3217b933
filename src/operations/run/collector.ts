import { AsyncQueue } from '../../core/async-queue.ts';
import { OnptsError } from '../../core/errors.ts';
import { frame, FrameReader } from '../../core/frames.ts';
import type { Channel, Host } from '../../core/host.ts';
import { lastLine } from '../../core/text.ts';
import { watch } from '../../core/time.ts';
import collectorProgram from './collector.pl';
import { Reports } from './reports.ts';

// The wire format is described at the top of collector.pl.

type Request = 'open' | 'file' | 'interrupt' | 'tidy' | 'withdraw' | 'finish';

export interface Piece {
  stream: 'stdout' | 'stderr';
  bytes: Buffer;
}

const LARGEST_FRAME = 128 * 1024;
/** A quarter of the collector's window. */
const TAKEN_BYTES = 256 * 1024;
/** The window and two full pipes, with room to spare. The shell's user may have tampered with the collector. */
const MOST_UNTAKEN_BYTES = 8 * 1024 * 1024;

/** Our end of collector.pl, on the shell's machine. */
export class Collector {
  readonly reports = new Reports();
  /** Why the collector is no more. */
  loss: OnptsError | undefined;
  readonly #channel: Channel;
  readonly #pieces = new AsyncQueue<Piece>();
  readonly #waiting: { resolve(text: string): void; reject(error: OnptsError): void }[] = [];
  readonly #greeting: Promise<unknown>;
  readonly #ended: Promise<void>;
  #untakenBytes = 0;
  #wake: (() => void) | undefined;

  constructor(host: Host) {
    this.#channel = host.start(['perl']);
    this.#channel.write(Buffer.from(collectorProgram));
    this.#greeting = this.#expectReply().catch(() => undefined);
    this.#ended = this.#receive();
  }

  async request(word: Request, ...parts: Uint8Array[]): Promise<string> {
    // Until it has greeted, Perl would take a request for part of its program.
    await this.#greeting;
    if (this.loss) throw this.loss;
    this.#channel.write(frame(Buffer.from(`${word} `), ...parts));
    const answer = await this.#expectReply();
    if (word === 'finish') this.#lose('it has finished');
    return answer;
  }

  /** The command's output. The command is held up while this is not read. */
  async *output(): AsyncGenerator<Piece> {
    let taken = 0;
    for await (const piece of this.#pieces) {
      yield piece;
      this.#untakenBytes -= piece.bytes.length;
      if ((taken += piece.bytes.length) < TAKEN_BYTES || this.loss) continue;
      this.#channel.write(frame(Buffer.from(`taken ${taken}`)));
      taken = 0;
    }
  }

  /** Waits up to `ms` for a change in `reports` or `loss`. */
  async news(ms: number, signal?: AbortSignal): Promise<void> {
    await watch(new Promise<void>((resolve) => (this.#wake = resolve)))(ms, signal);
  }

  /** Waits up to `ms` for the collector to remove its files. Any further output goes to the terminal. */
  async close(ms: number): Promise<void> {
    this.#channel.end();
    if (!this.loss) await watch(this.#ended)(ms);
    this.#lose('it was closed');
    // The shell's user can stop it, and it would then keep this process alive.
    this.#channel.kill?.();
  }

  #expectReply(): Promise<string> {
    return new Promise((resolve, reject) => this.#waiting.push({ resolve, reject }));
  }

  async #receive(): Promise<void> {
    const reader = new FrameReader(LARGEST_FRAME);
    try {
      for await (const chunk of this.#channel.output) for (const message of reader.push(chunk)) this.#dispatch(message);
      this.#lose(lastLine(this.#channel.diagnostics()).replace(/\.$/, '') || 'it was killed');
    } catch {
      this.#lose('its answer makes no sense');
    }
  }

  #dispatch(message: Buffer): void {
    const word = message.toString('latin1', 0, message.indexOf(' '));
    const bytes = message.subarray(word.length + 1);
    if (word === 'out' || word === 'err') {
      if ((this.#untakenBytes += bytes.length) > MOST_UNTAKEN_BYTES) throw new RangeError('beyond the window');
      return this.#pieces.put({ stream: `std${word}`, bytes });
    }
    if (word === 'ok') this.#waiting.shift()?.resolve(bytes.toString());
    else if (word === 'failed')
      this.#waiting.shift()?.reject(new OnptsError('RUN_FAILED', `Nothing was run: ${lastLine(bytes.toString())}.`));
    else if (word === 'closed') this.reports.isClosed = true;
    else this.reports.add(bytes);
    this.#wake?.();
  }

  #lose(reason: string): void {
    if (this.loss) return;
    this.loss = new OnptsError(
      'RUN_FAILED',
      /^perl: /.test(reason)
        ? `run needs Perl 5 on the shell's machine (${reason}). Install it there.`
        : `Lost the process that collects the command's output: ${reason}.`,
    );
    for (const waiting of this.#waiting.splice(0)) waiting.reject(this.loss);
    this.#pieces.close();
    this.#channel.end();
    this.#wake?.();
  }
}
