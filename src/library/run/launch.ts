import { closeSync, openSync, readSync } from 'node:fs';
import type { Backend } from '../../core/backend.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { hangupError, OnptsError } from '../../core/errors.ts';
import type { Script } from '../../core/run/recipe.ts';
import { scriptFor, type Order } from '../../core/run/script.ts';
import { directoryName, notAtPromptError, Shell, shellAtRest } from '../../core/run/shell.ts';
import type { Activity } from '../../core/survey.ts';
import { encodeBytes } from '../../core/text.ts';
import { eraseKeys } from '../../core/typing/clear.ts';
import type { Stage } from '../../core/typing/plan.ts';
import type { Collector } from './collector.ts';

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
export async function findShell(stage: Stage): Promise<Shell> {
  const wait = new Wait('the prompt', { signal: stage.signal });
  for (let activity = await stage.activity(); ; activity = await stage.look()) {
    const program = shellAtRest(activity);
    if (program) return new Shell(stage.backend, activity.terminal, program);
    if (wait.elapsedMs > GRACE_MS) throw notAtPromptError(activity);
    await wait.pause(10);
  }
}

/** Lays out the files, and has the shell drop whatever was half typed. */
export async function prepare(stage: Stage, shell: Shell, collector: Collector, order: Order): Promise<Launch> {
  const { program, terminal } = shell;
  const answer = <T>(request: Promise<T>): Promise<T> => new Wait('Perl to set up the pipes', stage).for(request);
  // Anybody can see the directory's name, and can take it later. The files' names are secret, so that a line which is
  // recalled from the history finds nobody else's file.
  const [id, secret] = [randomHex(4), randomHex(8)];
  const directory = directoryName(program.pid, id);
  const { uid, gid } = await userOf(stage.backend, shell);
  const opening = [program.pid, uid, gid, directory, secret, terminal.path].join(' ');
  const base = await answer(collector.request('open', Buffer.from(opening)));
  // The answer is typed, and comes from a process that the shell's user controls.
  if (!new RegExp(`^(/[a-z]+)+/${directory}/${secret}$`).test(base))
    throw new OnptsError('RUN_FAILED', `Nothing was run: the directory for ${terminal.name} has a wrong name.`);

  const script = scriptFor(program, order, base);
  const files = Object.entries(script.files);
  await answer(Promise.all(files.map(([end, text]) => collector.request('file', encodeBytes(`${end} ${text}`)))));

  const assertAtRest = async (activity: Activity | undefined): Promise<Activity> => {
    if (activity && shellAtRest(activity)) return activity;
    throw notAtPromptError(await stage.look());
  };
  // Somebody may have begun a command meanwhile.
  await assertAtRest(await shell.look());
  // Only SIGINT drops the earlier lines of an unfinished command, which ours would otherwise complete.
  await answer(collector.request('interrupt'));
  const { modes } = (await assertAtRest(await shell.settle(stage))).queue ?? stage.state;
  const keys = Buffer.concat([eraseKeys(modes, true), Buffer.from(script.line)]);
  const before = await stage.activity();
  return { id, command: order.command, shell, script, keys, collector, before, look: () => stage.look() };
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
