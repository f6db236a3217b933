// A tmux client that pastes. It reports on the pane before it takes any text, and again after each paste.
import { closeSync, constants, mkdtempSync, openSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { AsyncQueue } from '../../core/async-queue.ts';
import type { Channel } from '../../core/host.ts';
import { yieldToEventLoop } from '../../core/time.ts';
import { attempt } from '../../hosts/native/files.ts';
import type { TmuxServer } from './server.ts';

export interface PasteClient {
  /** The lines that it prints. */
  readonly lines: AsyncQueue<string>;
  readonly pastesLeft: number;
  /** Returns once it waits for the text of its next paste, or has ended. */
  open(): Promise<void>;
  give(bytes: Uint8Array): void;
  diagnostics(): string;
  /** It pastes nothing after this that it has not been given. */
  close(): void;
}

/** The commands that a client runs first, and those for one paste from this file. */
export interface PasteCommands {
  first: string[];
  paste(file: string): string[];
}

/** Pastes once, from its standard input. */
export function singleClient(server: TmuxServer, commands: PasteCommands): PasteClient {
  const channel = server.start([...commands.first, ';', ...commands.paste('-')]);
  const client = {
    lines: linesOf(channel),
    pastesLeft: 1,
    open: () => Promise.resolve(),
    give(bytes: Uint8Array) {
      client.pastesLeft--;
      channel.write(bytes);
      channel.end();
    },
    diagnostics: () => channel.diagnostics(),
    close() {
      channel.end();
      channel.kill?.();
    },
  };
  return client;
}

const PASTES_PER_SCRIPT = 200;
/** Runs the client in the directory $0. The end of its input ends both, even if that comes from onpts being killed. */
const SUPERVISOR = `cd "$0" || exit; exec 3<&0
(read _ <&3; kill $$; rm -rf "$0") >/dev/null 2>&1 &
mkfifo -m 600 text && exec "$@" </dev/null 3<&-`;

/**
 * Pastes many times, which spares the start of a client for each burst. tmux runs no script before it has read all of
 * it, so the script is written first, and each paste in it waits for its text at a FIFO. Undefined if there is no place
 * for the two.
 */
export function scriptedClient(server: TmuxServer, commands: PasteCommands): PasteClient | undefined {
  const { value: directory } = attempt(() => mkdtempSync(join(tmpdir(), 'onpts-')));
  if (directory === undefined) return undefined;
  const line = (words: string[]): string => `${words.map((word) => (word === ';' ? word : `'${word}'`)).join(' ')}\n`;
  const script = line(commands.first) + line(commands.paste('text')).repeat(PASTES_PER_SCRIPT);
  const remove = (): void => void attempt(() => rmSync(directory, { recursive: true, force: true }));
  if (attempt(() => writeFileSync(join(directory, 'script'), script)).errno) return void remove();

  const channel = server.start(['source-file', 'script'], ['/bin/sh', '-c', SUPERVISOR, directory]);
  let hasEnded = false;
  let fifo: number | undefined;
  const closeFifo = (): void => {
    if (fifo !== undefined) closeSync(fifo);
    fifo = undefined;
  };
  const client = {
    lines: linesOf(channel, () => (hasEnded = true)),
    pastesLeft: PASTES_PER_SCRIPT,
    async open() {
      // It gives ENXIO until the client has opened its end.
      while (fifo === undefined && !hasEnded) {
        fifo = attempt(() => openSync(join(directory, 'text'), constants.O_WRONLY | constants.O_NONBLOCK)).value;
        if (fifo === undefined) await yieldToEventLoop();
      }
    },
    give(bytes: Uint8Array) {
      client.pastesLeft--;
      // A burst is below PIPE_BUF, so it goes in whole. If the client has ended, the end of its output says so.
      attempt(() => writeSync(fifo ?? -1, bytes));
      closeFifo();
    },
    diagnostics: () => channel.diagnostics(),
    close() {
      hasEnded = true;
      channel.kill?.();
      closeFifo();
      remove();
    },
  };
  return client;
}

function linesOf(channel: Channel, onEnd?: () => void): AsyncQueue<string> {
  const lines = new AsyncQueue<string>();
  void (async () => {
    let unfinished = '';
    for await (const chunk of channel.output) {
      const pieces = (unfinished + chunk.toString()).split('\n');
      unfinished = pieces.pop() ?? '';
      // The user's hooks may print too.
      for (const piece of pieces) if (piece.startsWith('onpts-')) lines.put(piece);
    }
    onEnd?.();
    lines.close();
  })();
  return lines;
}
