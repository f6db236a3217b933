import { closeSync, openSync, readSync } from 'node:fs';
import type { Chunk } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { hangupError, OnptsError, unsupportedError } from '../../core/errors.ts';
import type { Activity } from '../../core/survey.ts';
import { baseName, countOf, printable } from '../../core/text.ts';
import { typeCommand } from '../shared/draft.ts';
import type { SendContext } from '../shared/plan.ts';
import type { Shell } from '../shared/shell.ts';
import type { Collector } from './collector.ts';
import { directoryName } from './held-pipes.ts';
import { bourneScript } from './scripts/bourne.ts';
import { cshScript } from './scripts/csh.ts';
import { fishScript } from './scripts/fish.ts';
import type { Script, ScriptOptions } from './scripts/script.ts';

/** A terminal is slow to take more than a few screens. */
const MOST_SHOWN_LINES = 200;

export interface RunRequest {
  command: string;
  /** Standard error goes with standard output. */
  isMerged?: boolean;
  /** Both stay on that terminal. */
  tty?: boolean;
  /** Gives this terminal its copy of the command's input. */
  readInput?: () => AsyncIterable<Uint8Array>;
}

/** A run whose files and pipes are in place. */
export interface Run extends RunRequest {
  /** The random part of its directory's name. */
  id: string;
  /** The path of its script. */
  path: string;
  shell: Shell;
  script: Script;
  collector: Collector;
  /** What runs on the terminal now, or undefined once that has hung up. It costs a scan of all processes. */
  lookAround(): Promise<Activity | undefined>;
}

export interface Identity {
  uid: number;
  gid: number;
  executable: string | null | undefined;
}

/** Has the collector lay out the files and pipes. */
export async function prepare(
  context: SendContext,
  shell: Shell,
  { uid, gid, executable }: Identity,
  collector: Collector,
  request: RunRequest,
): Promise<Run> {
  const { program, terminal, backend } = shell;
  const { system } = backend;
  // Anybody can see the directory's name, and can take it later. The files' names are secret, so that a line which is
  // recalled from the history finds nobody else's file.
  const [id, secret] = [randomHex(4), randomHex(8)];
  const directory = directoryName(program.pid, id);
  const script = scriptFor(shell, executable, request, `/${secret}/${directory}/${secret}`);

  const fields = [
    ...[program.pid, terminal.path, secret, directory, uid, gid, system.rootDirectoryOf?.(program.pid) ?? '/'],
    system.systemUids.join(' '),
    system.temporaryDirectories.join(' '),
    ...Object.entries(script.files).flat(),
  ];
  const place = await new Wait('Perl to set up the pipes', context).for(collector.request('open', fields.join('\0')));
  // The answer is typed, and comes from a process that the shell's user controls.
  if (!system.temporaryDirectories.includes(place))
    throw new OnptsError('RUN_FAILED', `Nothing was run: the directory for ${terminal.name} has a wrong name.`);
  const path = `${place}/${directory}/${secret}`;
  const lookAround = (): Promise<Activity | undefined> =>
    context.look().catch((error: unknown) => {
      if (error instanceof OnptsError && error.code === 'HANGUP') return undefined;
      throw error;
    });
  return { ...request, id, path, shell, script, collector, lookAround };
}

/** Types the line, and returns once the shell has started the command. */
export async function* start(context: SendContext, { shell, script, path, collector }: Run): AsyncGenerator<Chunk> {
  const { name } = shell.terminal;
  const { reports } = collector;
  const ask = (word: 'interrupt' | 'report'): Promise<string> =>
    new Wait('the process that collects the output', context).for(collector.request(word));

  async function hasStarted(ms: number): Promise<boolean> {
    if (!reports.has('started')) await (ms === 0 ? ask('report') : collector.news(ms, context.signal));
    if (reports.has('started')) return true;
    if (collector.loss) throw collector.loss;
    if (reports.has('unable'))
      throw unsupportedError(`Nothing was run: the csh on ${name} cannot redirect a script. Start tcsh there.`);
    return false;
  }

  const command = { text: `${script.reader} ${path}`, hasStarted, interrupt: () => ask('interrupt') };
  if (yield* typeCommand(context, shell, command)) return;
  throw new OnptsError(
    'RUN_FAILED',
    `The shell on ${name} did not start the command. It may be restricted, unable to see its script, or in a here-document that a trap for INT keeps open: that terminal shows why.`,
  );
}

function scriptFor(
  { program, family }: Shell,
  executable: string | null | undefined,
  { command, isMerged, tty, readInput }: RunRequest,
  base: string,
): Script {
  const options: ScriptOptions = {
    command,
    base,
    output: tty ? undefined : { out: `${base}.out`, err: `${base}.${isMerged ? 'out' : 'err'}` },
    input: readInput && `${base}.in`,
    shown: shownLines(command),
  };
  if (family === 'fish') return fishScript(options);
  if (family === 'csh') return cshScript(options);
  // On many systems `sh` is a link to bash. yash under that name has only what POSIX has.
  const name = program.command === 'sh' ? baseName(executable ?? '') : program.command;
  if (name === 'zsh' || (name === 'yash' && program.command === 'yash')) return bourneScript(options, name);
  return bourneScript(options, name === 'bash' || family === 'bash' ? 'bash' : 'sh');
}

function shownLines(command: string): string[] {
  const all = `onpts run: ${command.trim()}`.split('\n');
  const shown = all.slice(0, MOST_SHOWN_LINES).map(printable);
  return all.length > shown.length ? [...shown, `(and ${countOf(all.length - shown.length, 'more line')})`] : shown;
}

/** Whose shell it is, and which program. */
export async function identify({ backend, program, terminal }: Shell): Promise<Identity> {
  const [credentials, executable] = await Promise.all([
    backend.processes.credentials([program.pid], backend.host.facts.uid),
    program.probe?.executable(),
  ]);
  const found = credentials.get(program.pid);
  if (found && !Array.isArray(found))
    throw new OnptsError('RUN_FAILED', `Cannot tell whose shell is on ${terminal.name}: ${found.problem}.`);
  if (!found?.[0]) throw hangupError(terminal.name);
  // Not the effective ids: anybody can start a setuid or setgid program under a shell's name.
  return { uid: found[0].uids.real, gid: found[0].gids.real, executable };
}

/** Loading node:crypto would add a tenth to a short run. */
function randomHex(length: number): string {
  const bytes = Buffer.alloc(length);
  const fd = openSync('/dev/urandom', 'r');
  readSync(fd, bytes);
  closeSync(fd);
  return bytes.toString('hex');
}
