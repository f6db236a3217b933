import { AsyncQueue } from '../../core/async-queue.ts';
import { OnptsError } from '../../core/errors.ts';
import { frame, FrameReader } from '../../core/frames.ts';
import type { Channel, Host } from '../../core/host.ts';
import { encodeBytes, lastLine } from '../../core/text.ts';
import { watch } from '../../core/time.ts';
import collectorProgram from './collector.pl';
import { Reports } from './reports.ts';

// The wire format is described at the top of collector.pl.

type Request = 'open' | 'interrupt' | 'report' | 'withdraw' | 'finish';

export interface Piece {
  stream: 'stdout' | 'stderr';
  bytes: Buffer;
}

const LARGEST_FRAME = 128 * 1024;
/** A quarter of the collector's window. */
const TAKEN_BYTES = 256 * 1024;
/** The window and two full pipes, with room to spare. The shell's user may have tampered with the collector. */
const MOST_UNTAKEN_BYTES = 8 * 1024 * 1024;
/** The most input that may be on its way to the command. */
const INPUT_WINDOW_BYTES = 1024 * 1024;
const INPUT_PIECE_BYTES = 64 * 1024;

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
  #finishing: Promise<void> | undefined;
  #hasGreeted = false;
  #untakenBytes = 0;
  #ungivenBytes = 0;
  #wake: (() => void) | undefined;
  #wakeFeeder: (() => void) | undefined;

  constructor(host: Host) {
    this.#channel = host.start(['perl']);
    this.#channel.write(Buffer.from(collectorProgram));
    this.#greeting = this.#expectReply().catch(() => undefined);
    this.#ended = this.#receive();
  }

  async request(word: Request, text = ''): Promise<string> {
    // Until it has greeted, Perl would take a request for part of its program.
    await this.#greeting;
    if (this.loss) throw this.loss;
    this.#channel.write(frame(encodeBytes(`${word} ${text}`)));
    return this.#expectReply();
  }

  get isFinished(): boolean {
    return this.#finishing !== undefined;
  }

  /** Fetches what the pipes still hold, and removes the files. Any further output goes to the terminal. */
  finish(): Promise<void> {
    return (this.#finishing ??= this.request('finish').then(() => this.#lose('it has finished')));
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

  /** Passes the input on as fast as the command reads it, and then its end. It stops early when the collector does. */
  async feed(input: AsyncIterable<Uint8Array>): Promise<void> {
    for await (const chunk of input) {
      for (let offset = 0; offset < chunk.length && !this.loss; offset += INPUT_PIECE_BYTES) {
        const piece = chunk.subarray(offset, offset + INPUT_PIECE_BYTES);
        this.#channel.write(frame(Buffer.from('input '), piece));
        this.#ungivenBytes += piece.length;
        await this.#roomForInput();
      }
      if (this.loss) return;
    }
    if (!this.loss) this.#channel.write(frame(Buffer.from('end ')));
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

  async #roomForInput(): Promise<void> {
    while (this.#ungivenBytes >= INPUT_WINDOW_BYTES && !this.loss)
      await new Promise<void>((resolve) => (this.#wakeFeeder = resolve));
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
    this.#hasGreeted = true;
    const word = message.toString('latin1', 0, message.indexOf(' '));
    const bytes = message.subarray(word.length + 1);
    if (word === 'out' || word === 'err') {
      if ((this.#untakenBytes += bytes.length) > MOST_UNTAKEN_BYTES) throw new RangeError('beyond the window');
      return this.#pieces.put({ stream: `std${word}`, bytes });
    }
    if (word === 'given') {
      this.#ungivenBytes -= Number(bytes.toString());
      return this.#wakeFeeder?.();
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
      this.#hasGreeted
        ? `Lost the process that collects the command's output: ${reason}.`
        : `run needs Perl 5 on the shell's machine, which did not start (${reason}). Install it there.`,
    );
    for (const waiting of this.#waiting.splice(0)) waiting.reject(this.loss);
    this.#pieces.close();
    this.#channel.end();
    this.#wake?.();
    this.#wakeFeeder?.();
  }
}
