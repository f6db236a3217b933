import { OnptsError } from '../core/errors.ts';
import { lastLine } from '../core/text.ts';
import { watch } from '../core/time.ts';
import { encodeGreeting } from '../helper/protocol.ts';
import { startChild, SYSTEM_ENV } from '../hosts/child.ts';
import type { Account } from './accounts.ts';
import { helperCommand } from './sudo/programs.ts';

const OVERTAKE_AFTER_MS = 60_000;

/** Node cannot give a child its groups, so a second Node takes on the ids itself. Neither shell nor PAM has a say. */
const AS_ACCOUNT = `
  const [uid, gid, groups, program, ...args] = JSON.parse(process.argv[1]);
  process.chdir('/');
  process.setgroups(groups);
  process.setgid(gid);
  process.setuid(uid);
  process.exitCode = require('node:child_process').spawnSync(program, args, { stdio: 'inherit' }).status ?? 1;`;

/** Starts the helper through sudo as a new login of this account would. Resolves to what was said if that fails. */
export function trySudoAs(
  { id, gid, groups }: Account,
  sudo: string,
  launcher: string,
  signal: AbortSignal | undefined,
): Promise<string | undefined> {
  // With -k, a password that the user gave a minute ago does not pass for a grant.
  const command = helperCommand(sudo, launcher).toSpliced(1, 0, '-k');
  const order = JSON.stringify([id, gid, groups.map((group) => group.id), ...command]);
  return greet([process.execPath, '-e', AS_ACCOUNT, order], SYSTEM_ENV, signal);
}

export async function assertHelperStarts(launcher: string, signal: AbortSignal | undefined): Promise<void> {
  const said = await greet([launcher], { SUDO_USER: 'root', SUDO_UID: '0', SUDO_GID: '0' }, signal);
  if (said !== undefined)
    throw new OnptsError('SYSTEM_ERROR', `${launcher} does not start, so nothing was changed: ${lastLine(said)}`);
}

async function greet(argv: string[], env: NodeJS.ProcessEnv, signal?: AbortSignal): Promise<string | undefined> {
  // In a session of its own, since a process of the user's must not have root's terminal.
  const child = startChild(argv, env, true);
  child.write(encodeGreeting());
  child.end();
  const answer = async (): Promise<string | undefined> => {
    let output = '';
    for await (const chunk of child.output) output += chunk.toString();
    const hasAnswered = (await child.status) === 0 && output.includes('"hello"');
    return hasAnswered ? undefined : child.diagnostics() || output || 'it says nothing';
  };
  const answered = answer();
  try {
    return (await watch(answered)(OVERTAKE_AFTER_MS, signal))
      ? await answered
      : `no answer in ${OVERTAKE_AFTER_MS / 1000} s`;
  } finally {
    child.kill();
  }
}
