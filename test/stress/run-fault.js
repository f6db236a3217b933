// A round of the stress run that uses `onpts run`. Its caller checks that no process and no descriptor is left.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tmux } from '../support/emulators.js';
import { arbitraryBytes, numberedLines } from '../support/payload.js';
import { run } from '../support/run.js';
import { directoriesOf, gives } from '../support/running.js';
import { scratchDirectory } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { kill, SHELLS, Terminal } from '../support/terminal.js';
import { sleep, until } from '../support/until.js';

/** alice has a grant, and passwordless sudo. */
const WAYS = [
  { argv: ['onpts', 'run'] },
  { argv: ['onpts-agent', 'run', '--as', 'alice'] },
  { argv: ['onpts', 'run'], user: 'alice' },
  { argv: ['onpts', 'run', '-H', 'one'] },
  { argv: ['onpts', 'run', '-H', 'alice@one'] },
  { argv: ['onpts', 'run', '-H', 'alice@one', '--via', 'sudo'] },
  { argv: ['onpts', 'run', '--via', 'master'] },
];

const WAYS_INTO_TMUX = ['master', 'tmux'].map((via) => ({ argv: ['onpts', 'run', '--via', via], user: 'alice' }));

/** Uses the scenario's `seed`, `size` and `momentMs`. */
export async function runFault({ seed, size, momentMs }) {
  const entropy = [...arbitraryBytes(16, seed)];
  const pick = (items) => items[entropy.pop() % items.length];
  const cwd = scratchDirectory();
  const emulator = pick([false, false, true]) ? tmux('alice') : undefined;
  const shell = await Terminal.shell(pick(Object.keys(SHELLS)), { user: 'alice', cwd, emulator });
  const env = { ONPTS_SSH: await sshCommand() };
  const start = (command, flags = []) => {
    const { argv, user } = pick(emulator ? WAYS_INTO_TMUX : WAYS);
    return run([...argv, ...flags, shell.number, command], { user, env });
  };

  const [out, err] = [numberedLines(20 * size, 'o').toString(), numberedLines(size, 'e').toString()];
  const status = entropy.pop() % 100;
  writeFileSync(join(cwd, 'out'), out);
  writeFileSync(join(cwd, 'err'), err);
  writeFileSync(join(cwd, 'job'), `echo >>starts; cat err >&2 & cat out; wait; exit ${status}`);
  writeFileSync(join(cwd, 'starts'), '');
  await run(['chown', 'alice', join(cwd, 'starts')]);
  const starts = () => readFileSync(join(cwd, 'starts')).length;

  const disturb = pick(Object.values(DISTURBANCES));
  const isUndisturbed = disturb === DISTURBANCES.none;
  const runs = Array.from({ length: isUndisturbed ? pick([1, 2, 3]) : 1 }, () => start('sh job'));
  const hasStarted = () =>
    until(starts, () => `the command to start: ${JSON.stringify([runs[0].output, shell.screen])}`);
  // From before the line is typed to after the command has ended.
  const moment = pick([() => sleep(10 * momentMs), () => hasStarted().then(() => sleep(momentMs))]);
  if (!isUndisturbed) await moment();
  const hasShell = disturb(runs[0], shell) !== 'gone';

  for (const result of await Promise.all(runs)) {
    assert.doesNotMatch(result.stderr, /^\s+at |Unexpected failure/m);
    // The command's own status comes with all of its output, and any other with a start of it.
    if (isUndisturbed || (result.status === status && status !== 1)) {
      assert.deepEqual([result.status, result.stdout], [status, out]);
      assert.ok(result.stderr.includes(err));
    } else {
      assert.notEqual(result.status, 0);
      assert.ok(out.startsWith(result.stdout.replace(/\r?\n$/, '')));
    }
  }
  if (hasShell) await gives(start('echo still', ['--when', 'idle', '--timeout', 30]), 'still\n');
  assert.ok(isUndisturbed ? starts() === runs.length : starts() <= 1, `${starts()} starts`);
  await until(() => directoriesOf(shell).length === 0, 'the files to be removed');
}

const DISTURBANCES = {
  none: () => {},
  interrupted: ({ child }) => child.kill('SIGINT'),
  killed: ({ child }) => child.kill('SIGKILL'),
  'Ctrl-C at the keyboard': (_, shell) => shell.press('\x03'),
  'window closed': (_, shell) => (shell.hangUp(), 'gone'),
  'shell killed': (_, shell) => (kill(shell.leader.pid), 'gone'),
};
