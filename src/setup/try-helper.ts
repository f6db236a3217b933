import { OnptsError, type ErrorReport } from '../core/errors.ts';
import { lastLine } from '../core/text.ts';
import { watch } from '../core/time.ts';
import { encodeGreeting, encodeRequest, parseObject } from '../helper/protocol.ts';
import { startChild, SYSTEM_ENV } from '../hosts/child.ts';
import { searchPath } from '../hosts/search-path.ts';
import type { SudoUser } from './accounts.ts';
import { helperCommand } from './sudo/programs.ts';

const GIVE_UP_AFTER_MS = 60_000;

/**
 * Node cannot give a child its groups, so a second Node takes on the ids itself. Neither shell nor PAM has a say.
 * Node 20 refuses that where it is linked with a shared libuv, which happens only on Linux, and that has setpriv.
 */
const AS_ACCOUNT = `
  let [uid, gid, groups, ...argv] = JSON.parse(process.argv[1]);
  process.chdir('/');
  try {
    process.setgroups(groups);
    process.setgid(gid);
    process.setuid(uid);
  } catch {
    argv = ['setpriv', '--reuid=' + uid, '--regid=' + gid, '--groups=' + [gid, ...groups], ...argv];
  }
  const { status, error } = require('node:child_process').spawnSync(argv[0], argv.slice(1), { stdio: 'inherit' });
  if (error) console.error(error.message);
  process.exitCode = status ?? 1;`;

/** To say that no such terminal exists, the helper goes through all that it does before its first verdict. */
const QUESTION = { name: 'pts/4294967295', identity: '', dryRun: true };

export interface HelperFailure {
  /** By sudo or by the helper. */
  said: string;
  /** The helper did start, so the fault is its own. */
  isHelpersFault: boolean;
}

/** Tries the helper through sudo as a new login of this account would. Resolves to undefined if it works. */
export function trySudoAs(
  { id, gid, groups }: SudoUser,
  sudo: string,
  launcher: string,
  signal: AbortSignal | undefined,
): Promise<HelperFailure | undefined> {
  // With -k, a password that the user gave a minute ago does not pass for a grant.
  const command = helperCommand(sudo, launcher).toSpliced(1, 0, '-k');
  const order = JSON.stringify([id, gid, groups.map((group) => group.id), ...command]);
  return tryHelper([process.execPath, '-e', AS_ACCOUNT, order], { ...SYSTEM_ENV, PATH: searchPath() }, signal);
}

export async function assertHelperStarts(launcher: string, signal: AbortSignal | undefined): Promise<void> {
  const failure = await tryHelper([launcher], { SUDO_USER: 'root', SUDO_UID: '0', SUDO_GID: '0' }, signal);
  if (!failure) return;
  const problem = `${launcher} does not ${failure.isHelpersFault ? 'work' : 'start'}`;
  throw new OnptsError('SYSTEM_ERROR', `${problem}, so nothing was changed: ${lastLine(failure.said)}`);
}

async function tryHelper(
  argv: string[],
  env: NodeJS.ProcessEnv,
  signal?: AbortSignal,
): Promise<HelperFailure | undefined> {
  // In a session of its own, since a process of the user's must not have root's terminal.
  const child = startChild(argv, env, true);
  child.write(Buffer.concat([encodeGreeting(), encodeRequest({ id: 0, kind: 'open', opening: QUESTION })]));
  child.end();
  const answer = async (): Promise<HelperFailure | undefined> => {
    let output = '';
    for await (const chunk of child.output) output += chunk.toString();
    const replies = output.split('\n').map(parseObject);
    const hasStarted = replies[0]?.kind === 'hello';
    const error = replies.findLast((reply) => reply?.error)?.error as ErrorReport | undefined;
    if ((await child.status) === 0 && error?.code === 'HANGUP') return undefined;
    return { said: error?.message ?? (child.diagnostics() || output || 'it says nothing'), isHelpersFault: hasStarted };
  };
  const answered = answer();
  try {
    return (await watch(answered)(GIVE_UP_AFTER_MS, signal))
      ? await answered
      : { said: `no answer in ${GIVE_UP_AFTER_MS / 1000} s`, isHelpersFault: false };
  } finally {
    child.kill();
  }
}
