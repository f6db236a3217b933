import type { Terminal } from '../../core/backend.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { toReport, usageError, type ErrorReport } from '../../core/errors.ts';
import { ProcessTree } from '../../core/occupants.ts';
import { parseTarget, type Target } from '../../core/targets/target.ts';
import type { Pane, ReadRequest, Screen } from '../../emulators/emulator.ts';
import { Panes } from '../../emulators/panes.ts';
import { plainText } from '../../emulators/text.ts';
import { onEachMachine, onHost, type HostOverride } from '../shared/fleet.ts';
import type { Machine } from '../shared/machine.ts';
import { allResults } from '../shared/results.ts';
import type { ReadOptions, ReadResult } from './types.ts';

const RESET = '\x1b[0m';

/** If any target fails it rejects, with every target's `ReadResult` as the error's `results`. */
export async function read(
  targetText: string | number,
  options: ReadOptions & HostOverride = {},
): Promise<{ results: ReadResult[] }> {
  const target = parseTarget(String(targetText));
  const { scrollback = 0 } = options;
  if (scrollback !== 'all' && !(Number.isInteger(scrollback) && scrollback >= 0))
    throw usageError('The scrollback must be a whole number that is not negative, or "all".');
  const look = await lookFor(options.until, {
    scrollback: scrollback === 'all' ? Infinity : scrollback,
    ansi: options.ansi,
  });

  const outcomes = await onEachMachine(options, (machine, local) => readOnMachine(machine, target, look, local));
  return allResults(outcomes, (host, error) => failed(host, null, error));
}

type Look = (pane: Pane, terminalName: string, waitOptions: WaitOptions) => Promise<Screen>;

async function lookFor(until: ReadOptions['until'], request: ReadRequest): Promise<Look> {
  if (until === undefined) return (pane, _, waitOptions) => pane.read(request, waitOptions);
  const pattern = new (await import('../shared/screen/pattern.ts')).Pattern('--until', until);
  const { waitForText } = await import('../shared/screen/shown-text.ts');
  return async (pane, name, waitOptions) =>
    withScrollback(await waitForText(pane, name, pattern, { ...waitOptions, ...request }), request.scrollback);
}

/** Leaves out the lines that lie wholly above that many rows of history. */
function withScrollback(screen: Screen, scrollback: number): Screen {
  let room = screen.rows + scrollback;
  const first = screen.lines.findLastIndex(({ rows }) => (room -= rows.length) <= 0);
  return { ...screen, lines: screen.lines.slice(Math.max(0, first)) };
}

async function readOnMachine(
  machine: Machine,
  target: Target,
  look: Look,
  options: ReadOptions,
): Promise<ReadResult[]> {
  const { each, onNotice } = options;
  const host = machine.host.name;
  const { access, terminals, missing } = await machine.resolve({ target, purpose: each ? 'each' : 'one', onNotice });
  const tree = new ProcessTree((await machine.backend.processes.scan({ terminals })).entries);
  const panes = new Panes(access, options);

  async function readOne(terminal: Terminal): Promise<ReadResult> {
    const pane = await panes.readable(terminal, tree);
    const screen = await look(pane, terminal.name, options);
    const { columns, rows, cursor, alternate } = screen;
    const text = textOf(screen);
    return { host, name: terminal.name, emulator: pane.emulator, text, columns, rows, cursor, alternate, error: null };
  }
  const failedOn = (name: string, error: unknown): ReadResult => {
    const { code, message } = toReport(error);
    return failed(host, name, { code, message: onHost(host, message) });
  };
  const results = terminals.map((terminal) =>
    readOne(terminal).catch((error: unknown) => failedOn(terminal.name, error)),
  );
  return [...(await Promise.all(results)), ...missing.map(({ name, error }) => failedOn(name, error))];
}

function textOf({ lines }: Screen): string {
  const end = lines.findLastIndex(({ text }) => plainText(text) !== '') + 1;
  const text = lines
    .slice(0, end)
    .map((line) => line.text)
    .join('\n');
  // A style that is still on would go on to colour the caller's own terminal.
  return text && `${text}${text.includes('\x1b') ? RESET : ''}\n`;
}

function failed(host: string | null, name: string | null, error: ErrorReport): ReadResult {
  return { host, name, emulator: null, text: null, columns: null, rows: null, cursor: null, alternate: null, error };
}
