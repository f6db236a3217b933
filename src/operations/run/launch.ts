import { closeSync, openSync, readSync } from 'node:fs';
import type { Backend } from '../../core/backend.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { hangupError, OnptsError } from '../../core/errors.ts';
import type { Activity } from '../../core/survey.ts';
import { encodeBytes } from '../../core/text.ts';
import { eraseKeys } from '../shared/clear.ts';
import type { SendContext } from '../shared/plan.ts';
import type { Collector } from './collector.ts';
import { scriptFor, type RunRequest } from './scripts/script-for.ts';
import type { Script } from './scripts/script.ts';
import { directoryName, notAtPromptError, Shell, shellAtRest } from './shell.ts';

/** A shell that has just finished something is given this long to come to its prompt. */
const GRACE_MS = 500;

/** A run that lacks only the typing of its line. */
export interface Launch {
  /** The random part of its directory's name. */
  id: string;
  command: string;
  shell: Shell;
  script: Script;
  /** All that is to be typed. */
  keys: Buffer;
  collector: Collector;
  /** What ran on the terminal before. */
  before: Activity;
  /** What runs there now. It costs a scan of all processes. */
  look: () => Promise<Activity>;
}

/** Throws unless a shell is at its prompt there. */
export async function findShell(context: SendContext): Promise<Shell> {
  const wait = new Wait('the prompt', { signal: context.signal });
  for (let activity = await context.activity(); ; activity = await context.look()) {
    const program = shellAtRest(activity);
    if (program) return new Shell(context.backend, activity.terminal, program);
    if (wait.elapsedMs > GRACE_MS) throw notAtPromptError(activity);
    await wait.pause(10);
  }
}

/** Lays out the files, and has the shell drop whatever was half typed. */
export async function prepare(
  context: SendContext,
  shell: Shell,
  collector: Collector,
  request: RunRequest,
): Promise<Launch> {
  const { program, terminal } = shell;
  const answer = <T>(request: Promise<T>): Promise<T> => new Wait('Perl to set up the pipes', context).for(request);
  // Anybody can see the directory's name, and can take it later. The files' names are secret, so that a line which is
  // recalled from the history finds nobody else's file.
  const [id, secret] = [randomHex(4), randomHex(8)];
  const directory = directoryName(program.pid, id);
  const { uid, gid } = await userOf(context.backend, shell);
  const opening = [program.pid, uid, gid, directory, secret, terminal.path].join(' ');
  const base = await answer(collector.request('open', Buffer.from(opening)));
  // The answer is typed, and comes from a process that the shell's user controls.
  if (!new RegExp(`^(/[a-z]+)+/${directory}/${secret}$`).test(base))
    throw new OnptsError('RUN_FAILED', `Nothing was run: the directory for ${terminal.name} has a wrong name.`);

  const script = scriptFor(program, request, base);
  const files = Object.entries(script.files);
  await answer(Promise.all(files.map(([end, text]) => collector.request('file', encodeBytes(`${end} ${text}`)))));

  const assertAtRest = async (activity: Activity | undefined): Promise<Activity> => {
    if (activity && shellAtRest(activity)) return activity;
    throw notAtPromptError(await context.look());
  };
  // Somebody may have begun a command meanwhile.
  await assertAtRest(await shell.look());
  // Only SIGINT drops the earlier lines of an unfinished command, which ours would otherwise complete.
  await answer(collector.request('interrupt'));
  const { modes } = (await assertAtRest(await shell.settle(context))).queue ?? context.state;
  const keys = Buffer.concat([eraseKeys(modes, true), Buffer.from(script.line)]);
  const before = await context.activity();
  return { id, command: request.command, shell, script, keys, collector, before, look: () => context.look() };
}

async function userOf(
  { host, processes }: Backend,
  { program, terminal }: Shell,
): Promise<{ uid: number; gid: number }> {
  const found = (await processes.credentials([program.pid], host.facts.uid)).get(program.pid);
  if (found && !Array.isArray(found))
    throw new OnptsError('RUN_FAILED', `Cannot tell whose shell is on ${terminal.name}: ${found.problem}.`);
  if (!found?.[0]) throw hangupError(terminal.name);
  // Not the effective ids: anybody can start a setuid or setgid program under a shell's name.
  return { uid: found[0].uids.real, gid: found[0].gids.real };
}

/** Loading node:crypto would add a tenth to a short run. */
function randomHex(length: number): string {
  const bytes = Buffer.alloc(length);
  const fd = openSync('/dev/urandom', 'r');
  readSync(fd, bytes);
  closeSync(fd);
  return bytes.toString('hex');
}
