import assert from 'node:assert/strict';
import { send } from '../../src/operations/send/send.ts';
import { run } from '../support/run.js';
import { sshCommand } from '../support/sshd.js';

/** A name that begins with "pane" needs a pane of alice's tmux. Each starts a send, and gives `stop(signal)` and the promise of { bytesTyped, error }, or of null if it was killed. */
export const SENDERS = {
  native: (...job) => command(['onpts'], {}, ...job),
  'native, --as': (...job) => command(['onpts', '--as', 'alice'], {}, ...job),
  agent: (...job) => command(['onpts-agent', '--as', 'alice'], {}, ...job),
  helper: (...job) => command(['onpts'], { user: 'alice' }, ...job),
  ssh: async (...job) => command(['onpts', '-H', 'one'], { env: { ONPTS_SSH: await sshCommand() } }, ...job),
  'ssh, helper': async (...job) =>
    command(['onpts', '-H', 'alice@one'], { env: { ONPTS_SSH: await sshCommand() } }, ...job),

  'root alone': (...job) => command(['onpts', '--via', 'root'], {}, ...job),
  master: (...job) => command(['onpts', '--via', 'master'], {}, ...job),
  'master, agent': (...job) => command(['onpts-agent', '--via', 'master', '--as', 'alice'], {}, ...job),
  'ssh, sudo': async (...job) =>
    command(['onpts', '--via', 'sudo', '-H', 'alice@one'], { env: { ONPTS_SSH: await sshCommand() } }, ...job),
  'pane, master': (...job) => command(['onpts', '--via', 'master'], { user: 'alice' }, ...job),
  'pane, tmux': (...job) => command(['onpts', '--via', 'tmux'], { user: 'alice' }, ...job),
  'pane, ssh, tmux': async (...job) =>
    command(['onpts', '--via', 'tmux', '-H', 'alice@one'], { env: { ONPTS_SSH: await sshCommand() } }, ...job),

  library(terminal, input, timeoutMs) {
    const controller = new AbortController();
    const sending = send(terminal.name, null, { input, timeoutMs, as: 'alice', signal: controller.signal });
    const outcome = sending
      .catch((error) => error)
      .then(({ results, code }) => results[0] ?? { bytesTyped: 0, error: { code } });
    return { outcome, stop: () => controller.abort() };
  },
};

function command(argv, options, terminal, input, timeoutMs) {
  const timeout = timeoutMs === undefined ? [] : ['--timeout', timeoutMs / 1000];
  const running = run([...argv, '--json', '--force', ...timeout, terminal.number], { ...options, input });
  const outcome = running.then(({ status, stdout, stderr }) => {
    if (typeof status === 'string') return null;
    assert.doesNotMatch(stderr, /^\s+at /m);
    const { results, error } = JSON.parse(stdout);
    const result = results?.[0] ?? { bytesTyped: 0, error };
    assert.equal(status, result.error ? (result.bytesTyped > 0 ? 3 : 1) : 0, stdout);
    return result;
  });
  return { outcome, stop: (signal) => running.child.kill(signal) };
}
