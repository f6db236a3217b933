import type { Terminal } from '../../core/backend.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { hangupError, unsupportedError } from '../../core/errors.ts';
import { lastLine } from '../../core/text.ts';
import { now } from '../../core/time.ts';
import { nonsenseError, type Connect, type Pane, type PaneWriter } from '../emulator.ts';
import { ownSocketsOf } from '../sockets.ts';
import { KittyClient, parseJson, type Command } from './client.ts';
import { parseScreen, type KittyWindow } from './screen.ts';

const REMEDY =
  'To turn that on, start it as: kitty -o allow_remote_control=socket-only --listen-on "unix:$XDG_RUNTIME_DIR/kitty-$$"';
/** For this long after an answer, kitty is taken to be still running. */
const AWAKE_MS = 100;

export const connect: Connect = async (backend, { pid }, waitOptions) => {
  // With --single-instance it also listens for other kittys, in another protocol.
  const socket = (await ownSocketsOf(backend, pid)).find((path) => !path.includes('kitty-ipc'));
  if (socket === undefined)
    throw unsupportedError(`kitty (process ${pid}) has no socket for remote control.\n${REMEDY}`);
  const client = new KittyClient(backend.host, socket, pid);
  const windows = await listWindows(client, waitOptions);
  return {
    // kitty does not say which terminal a window has, only which process it started there.
    paneOf: (terminal, leaderPid) =>
      leaderPid !== undefined && windows.some(({ pid }) => pid === leaderPid)
        ? paneOf(client, terminal, leaderPid)
        : undefined,
  };
};

async function listWindows(client: KittyClient, waitOptions: WaitOptions): Promise<KittyWindow[]> {
  const answer = await client.ask([{ cmd: 'ls' }], waitOptions);
  if (!answer.ok)
    throw unsupportedError(`${client.subject} refuses remote control (${lastLine(answer.error)}).\n${REMEDY}`);
  const listOf = (value: unknown): Record<string, unknown>[] => {
    if (Array.isArray(value) && value.every((item) => item instanceof Object))
      return value as Record<string, unknown>[];
    throw nonsenseError(client.subject);
  };
  const windows = listOf(parseJson(answer.data))
    .flatMap(({ tabs }) => listOf(tabs))
    .flatMap((tab) => listOf(tab.windows));
  if (windows.every(({ lines, columns }) => Number.isInteger(lines) && Number.isInteger(columns)))
    return windows as unknown as KittyWindow[];
  throw nonsenseError(client.subject);
}

function paneOf(client: KittyClient, terminal: Terminal, pid: number): Pane {
  return {
    emulator: 'kitty',
    async read(request, waitOptions) {
      // The extent "screen" would be whatever the user has scrolled back to.
      const payload = { match: `pid:${pid}`, extent: 'all', ansi: request.ansi, cursor: true, wrap_markers: true };
      const [windows, answer] = await Promise.all([
        listWindows(client, waitOptions),
        client.ask([{ cmd: 'get-text', payload }], waitOptions),
      ]);
      const window = windows.find((candidate) => candidate.pid === pid);
      if (!window || !answer.ok) throw hangupError(terminal.name);
      const screen = parseScreen(answer.data, window, request);
      if (!screen) throw nonsenseError(client.subject);
      return screen;
    },
    openWriter: (waitOptions) => Promise.resolve(writer(client, terminal, pid, waitOptions)),
  };
}

function writer(client: KittyClient, terminal: Terminal, pid: number, waitOptions: WaitOptions): PaneWriter {
  // A window's id would fit another window, should another kitty take over the socket.
  const match = `pid:${pid}`;
  let answeredAt = -Infinity;

  /** send-text has no answer, so a cheap command that has one comes last. */
  async function confirm(...commands: Command[]): Promise<void> {
    const { ok } = await client.ask(
      [...commands, { cmd: 'get-text', payload: { match, extent: 'screen' } }],
      waitOptions,
    );
    if (!ok) throw hangupError(terminal.name);
    answeredAt = now();
  }

  return {
    // A request cannot be taken back, and would wait in a kitty that is stopped.
    async ready() {
      if (now() - answeredAt > AWAKE_MS) await confirm();
      return null;
    },
    async write(bytes) {
      const data = `base64:${Buffer.from(bytes).toString('base64')}`;
      await confirm({ cmd: 'send-text', no_response: true, payload: { match, data, bracketed_paste: 'disable' } });
      // Another thread of kitty's does the writing, and one more exchange gives it time. Its failure changes no count.
      await confirm().catch(() => undefined);
      return { typed: bytes.length };
    },
  };
}
