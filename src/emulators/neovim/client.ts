// neovim's MessagePack-RPC: https://neovim.io/doc/user/api.html#rpc
import { decodeMultiStream, encode } from '@msgpack/msgpack';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Channel, Host } from '../../core/host.ts';
import { lastLine } from '../../core/text.ts';
import { now, watch } from '../../core/time.ts';
import { answerOf, nonsenseError } from '../emulator.ts';
import { connectUntil } from '../sockets.ts';

const [REQUEST, RESPONSE] = [0, 1];
const [CALL_ID, PROBE_ID] = [1, 2];
const BETWEEN_PROBES_MS = 100;

/** What a call gives if neovim still held it back at the time named. It has not run by then. */
export const HELD_BACK = Symbol('held back');

export class NeovimClient {
  readonly subject: string;
  readonly #host: Host;
  readonly #socket: string;

  constructor(host: Host, socket: string, pid: number) {
    this.subject = `neovim (process ${pid})`;
    this.#host = host;
    this.#socket = socket;
  }

  /**
   * Runs Lua code. neovim holds a call back while its user has half typed a key such as `g`, or has not yet answered a
   * prompt. It still answers nvim_get_mode then, which tells that from a hang.
   */
  async call(code: string, args: unknown[], waitOptions: WaitOptions, giveUpAt = Infinity): Promise<unknown> {
    const over = new AbortController();
    const channel = connectUntil(this.#host, this.#socket, over.signal);
    const responses = this.#responses(channel);
    const wait = new Wait(awaitingKey(this.subject), waitOptions);
    try {
      channel.write(encode([REQUEST, CALL_ID, 'nvim_exec_lua', [code, args]]));
      for (;;) {
        const next = responses.next();
        const probedAt = (await watch(next)(BETWEEN_PROBES_MS, waitOptions.signal)) ? undefined : now();
        if (probedAt !== undefined) channel.write(encode([REQUEST, PROBE_ID, 'nvim_get_mode', []]));
        const { id, result } = (await answerOf(this.subject, waitOptions, () => next)).value;
        if (id === CALL_ID) return result;
        if (probedAt === undefined) throw nonsenseError(this.subject);
        if (probedAt > giveUpAt) return HELD_BACK;
        if (giveUpAt === Infinity) await wait.pause();
      }
    } finally {
      over.abort();
    }
  }

  async *#responses(channel: Channel): AsyncGenerator<{ id: unknown; result: unknown }, never> {
    try {
      for await (const message of decodeMultiStream(channel.output)) {
        if (!Array.isArray(message)) throw nonsenseError(this.subject);
        const [type, id, error, result] = message as unknown[];
        // A plugin may notify every client.
        if (type !== RESPONSE) continue;
        if (error !== null) throw this.#failure(String(Array.isArray(error) ? error[1] : 'it gives no reason'));
        yield { id, result };
      }
    } catch (error) {
      throw error instanceof OnptsError ? error : nonsenseError(this.subject);
    }
    throw this.#failure(channel.diagnostics() || 'it hung up');
  }

  #failure(reason: string): OnptsError {
    return new OnptsError('EMULATOR_FAILED', `${this.subject} failed (${lastLine(reason.split('\n')[0] ?? '')}).`);
  }
}

/** It completes "waiting for ...". */
export function awaitingKey(subject: string): string {
  return `${subject} to get the key that it expects from its user`;
}
