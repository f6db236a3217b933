import type { Terminal } from '../../core/backend.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { hangupError, OnptsError, unsupportedError } from '../../core/errors.ts';
import { lastLine } from '../../core/text.ts';
import { now } from '../../core/time.ts';
import type { PaneWriter } from '../emulator.ts';
import { scriptedClient, singleClient, type PasteClient, type PasteCommands } from './paste-client.ts';
import type { TmuxServer } from './server.ts';

/** Text goes only to a server that has answered this recently. One that is stopped would paste it when it wakes. */
const FRESH_MS = 100;
/** After this many bursts in quick succession, a client for many is worth its set-up. */
const BURSTS_OF_A_LONG_SEND = 3;
const MODE_PAUSE_MS = 150;
let writers = 0;

/** Types by pastes. Unlike send-keys, a paste is not taken for the keys of copy mode, and goes to one pane alone. */
export function openWriter(server: TmuxServer, pane: string, terminal: Terminal, waitOptions: WaitOptions): PaneWriter {
  if (server.panes.get(terminal.path)?.isInputOff) throw inputOffError(terminal, pane);
  const writer = new TmuxWriter(server, pane, terminal, waitOptions);
  return {
    ready: () => writer.ready(),
    write: (bytes) => writer.write(bytes),
    close: () => Promise.resolve(writer.close()),
  };
}

class TmuxWriter {
  readonly #server: TmuxServer;
  readonly #pane: string;
  readonly #terminal: Terminal;
  readonly #waitOptions: WaitOptions;
  /** How a report begins while the pane is still this terminal's. Its other fields are 0 if a paste would get through. */
  readonly #identity: string;
  readonly #commands: PasteCommands;
  #client: PasteClient | undefined;
  #report = '';
  #reportedAt = -Infinity;
  #quickBursts = 0;
  #mayScript: boolean;
  #isClosed = false;

  constructor(server: TmuxServer, pane: string, terminal: Terminal, waitOptions: WaitOptions) {
    this.#server = server;
    this.#pane = pane;
    this.#terminal = terminal;
    this.#waitOptions = waitOptions;
    this.#identity = `${server.pid} ${pane} ${terminal.path} 0`;
    this.#commands = pasteCommands(server, pane, `${this.#identity} 0 0`);
    this.#mayScript = server.takesFifos && !server.isOld;
  }

  async ready(): Promise<string | null> {
    if (now() - this.#reportedAt > FRESH_MS) this.#quickBursts = 0;
    if (!this.#client?.pastesLeft || now() - this.#reportedAt > FRESH_MS) await this.#startClient();
    const error = this.#refusal();
    if (error) throw error;
    if (this.#isInMode()) return this.#endOfMode();
    await this.#answer(this.#client?.open());
    return null;
  }

  /** Comes after `ready`. */
  async write(bytes: Uint8Array): Promise<{ typed: number; error?: OnptsError }> {
    this.#client?.give(bytes);
    const outcome = await this.#nextLine();
    if (outcome === undefined) throw this.#failure();
    await this.#takeReport();
    if (outcome !== 'onpts-pasted') return { typed: 0, error: this.#refusal() };
    this.#quickBursts++;
    // The mode began just after the paste, and may have caught it in the server.
    for (const wait = new Wait(this.#endOfMode(), this.#waitOptions); this.#isInMode(); await this.#startClient())
      await wait.pause(MODE_PAUSE_MS);
    return { typed: bytes.length };
  }

  close(): void {
    this.#isClosed = true;
    this.#client?.close();
  }

  async #startClient(): Promise<void> {
    // A send can fail for another reason while this waits.
    if (this.#isClosed) throw this.#failure();
    this.#client?.close();
    const isLong = this.#mayScript && this.#quickBursts >= BURSTS_OF_A_LONG_SEND;
    const scripted = isLong ? scriptedClient(this.#server, this.#commands) : undefined;
    this.#client = scripted ?? singleClient(this.#server, this.#commands);
    if (await this.#takeReport()) return;
    if (!scripted) throw this.#failure();
    this.#mayScript = false;
    return this.#startClient();
  }

  /** False if the client has ended without one. */
  async #takeReport(): Promise<boolean> {
    const line = await this.#nextLine();
    this.#report = line?.slice('onpts-state '.length) ?? '';
    this.#reportedAt = line === undefined ? -Infinity : now();
    return line !== undefined;
  }

  #nextLine(): Promise<string | undefined> {
    return this.#answer(this.#client?.lines.take());
  }

  #answer<T>(work: Promise<T> | undefined): Promise<T | undefined> {
    return new Wait(`tmux (process ${this.#server.pid})`, this.#waitOptions).for(Promise.resolve(work));
  }

  #refusal(): OnptsError | undefined {
    if (!this.#report.startsWith(`${this.#identity} `)) return hangupError(this.#terminal.name);
    return this.#report.startsWith(`${this.#identity} 0 `) ? undefined : inputOffError(this.#terminal, this.#pane);
  }

  #isInMode(): boolean {
    return !this.#refusal() && this.#report !== `${this.#identity} 0 0`;
  }

  #endOfMode(): string {
    return `the pane of ${this.#terminal.name} to leave copy mode, in which this tmux holds input back`;
  }

  #failure(): OnptsError {
    const said = lastLine(this.#client?.diagnostics() ?? '') || 'it says nothing';
    return new OnptsError('EMULATOR_FAILED', `tmux (process ${this.#server.pid}) failed: ${said}.`);
  }
}

/** The server tests the pane and pastes in one go, and the buffer is deleted either way. */
function pasteCommands(server: TmuxServer, pane: string, goodState: string): PasteCommands {
  const buffer = `onpts-${process.pid}-${Date.now()}-${writers++}`;
  const state = `#{pid} #{pane_id} #{pane_tty} #{pane_dead} #{pane_input_off} ${server.isOld ? '#{pane_in_mode}' : 0}`;
  const report = ['display-message', '-p', '-t', pane, `onpts-state ${state}`];
  return {
    first: report,
    paste: (file) => [
      ...['load-buffer', '-b', buffer, file, ';', 'if-shell', '-F', '-t', pane, `#{==:${state},${goodState}}`],
      `paste-buffer -dr${server.sanitizesPastes ? 'S' : ''} -b ${buffer} -t ${pane} ; display-message -p onpts-pasted`,
      `display-message -p onpts-declined ; delete-buffer -b ${buffer}`,
      // The server writes a paste out when it next waits for something. Each of these makes it wait, and does nothing.
      ...(server.isOld ? [';', 'if-shell', 'true', ''] : [';', 'load-buffer', '-b', buffer, '/dev/null']),
      ...[';', ...report],
    ],
  };
}

function inputOffError({ name }: Terminal, pane: string): OnptsError {
  return unsupportedError(
    `The pane of ${name} has its input switched off.\nTo switch it on, run in that tmux: tmux select-pane -e -t ${pane}`,
  );
}
