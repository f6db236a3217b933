// kitty's remote control protocol: https://sw.kovidgoyal.net/kitty/rc_protocol/
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { answerOf, nonsenseError } from '../emulator.ts';
import { connectUntil } from '../sockets.ts';

const [START, END] = ['\x1bP@kitty-cmd', '\x1b\\'];
/** kitty refuses a client that is newer than itself. */
const VERSION = [0, 26, 0];

export interface Command {
  cmd: 'ls' | 'get-text' | 'send-text';
  payload?: Record<string, unknown>;
  no_response?: boolean;
}

export type Answer = { ok: true; data: string } | { ok: false; error: string };

export class KittyClient {
  readonly subject: string;
  readonly #host: Host;
  readonly #socket: string;

  constructor(host: Host, socket: string, pid: number) {
    this.subject = `kitty (process ${pid})`;
    this.#host = host;
    this.#socket = socket;
  }

  /** Has kitty run the commands in order, of which the last alone asks for an answer. */
  ask(commands: Command[], waitOptions: WaitOptions): Promise<Answer> {
    return answerOf(this.subject, waitOptions, async (over) => {
      const channel = connectUntil(this.#host, this.#socket, over);
      const messages = commands.map((command) => START + JSON.stringify({ version: VERSION, ...command }) + END);
      channel.write(Buffer.from(messages.join('')));
      const chunks: Buffer[] = [];
      for await (const chunk of channel.output) {
        const lastBytes = Buffer.concat([chunks.at(-1)?.subarray(-1) ?? Buffer.alloc(0), chunk]);
        chunks.push(chunk);
        // JSON spells an escape character out, so this can only be the end.
        if (lastBytes.includes(END)) break;
      }
      if (chunks.length > 0) return this.#parse(Buffer.concat(chunks).toString());
      throw new OnptsError(
        'EMULATOR_FAILED',
        `${this.subject} gave no answer (${channel.diagnostics() || 'it hung up'}).`,
      );
    });
  }

  #parse(message: string): Answer {
    const json = message.startsWith(START) && message.endsWith(END) ? message.slice(START.length, -END.length) : '';
    const { ok, data = '', error } = (parseJson(json) ?? {}) as Record<string, unknown>;
    if (ok === true && typeof data === 'string') return { ok, data };
    if (ok === false && typeof error === 'string') return { ok, error };
    throw nonsenseError(this.subject);
  }
}

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
