// What onpts makes of a machine that shows less than this one. The mounts are the sandbox's own.
import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { becomes, tmuxPane } from '../support/programs.js';
import { fails, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { as, environmentOf, needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { directoryOf, kill, processes, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

function mount(...args) {
  execFileSync('mount', args);
  // A mount on a file of a process goes with that process.
  afterTest(() => spawnSync('umount', [args.at(-1)]));
}

function cover(path, text) {
  const file = join(scratchDirectory(), 'cover');
  writeFileSync(file, text);
  mount('--bind', file, path);
}

/** As on Debian 11's kernel, for the processes that exist now. */
function silenceWchan(pids = processes().map(({ pid }) => pid)) {
  for (const pid of pids) for (const path of [`${pid}`, `${pid}/task/${pid}`]) cover(`/proc/${path}/wchan`, '0');
}

/** Only its setting is imitated, so the kernel would still answer whatever onpts asked. */
function imitateYama(scope) {
  mount('-t', 'tmpfs', '-o', 'mode=755', 'kernel', '/proc/sys/kernel');
  mkdirSync('/proc/sys/kernel/yama');
  writeFileSync('/proc/sys/kernel/yama/ptrace_scope', `${scope}\n`);
}

/** A dash that makes the file `deployed` once its job has ended. */
async function dashInWait() {
  const cwd = scratchDirectory();
  const shell = await Terminal.shell('dash', { cwd });
  shell.press('sleep 600 & wait; touch deployed\n');
  const job = await until(() => processes().find(({ command }) => command === 'sleep'));
  await until(() => shell.foreground().state === 'S');
  const assertUndisturbed = async () => {
    kill(job.pid);
    await becomes(join(cwd, 'deployed'), '');
    assert.ok(!shell.screen.includes('/usr'));
  };
  return { shell, assertUndisturbed };
}

privileged('a kernel whose wchan is silent', [], () => {
  it('has a dash in "wait" refused, and one at its prompt moved', async () => {
    const { shell, assertUndisturbed } = await dashInWait();
    silenceWchan([shell.leader.pid]);
    await fails(onpts(['cd', shell.name, '/usr']), 1, /not a shell at its prompt/);
    await assertUndisturbed();
    await succeedsQuietly(onpts(['cd', '--when', 'idle', '--wait', shell.name, '/usr']));
    assert.equal(directoryOf(shell.leader.pid).toString(), '/usr');
  });

  it('shows the prompt of a bash that logs through tee', async () => {
    const shell = await Terminal.shell('bash', { cwd: scratchDirectory() });
    shell.press('exec > >(tee log)\n');
    const tee = await until(() => processes().find(({ command }) => command === 'tee'));
    silenceWchan([shell.leader.pid, tee.pid]);
    await succeedsQuietly(onpts(['cd', '--when', 'idle', '--wait', '--timeout', '20', shell.name, '/usr']));
    assert.equal(directoryOf(shell.leader.pid).toString(), '/usr');
  });

  needing('more').it('tells the reader of a pipeline from its writer', async () => {
    const shell = await Terminal.shell();
    shell.press('yes | more\n');
    await shell.shows('--More--');
    const pipeline = () => processes().filter(({ command }) => ['yes', 'more'].includes(command));
    await until(() => pipeline().every(({ state }) => state === 'S'));
    silenceWchan(pipeline().map(({ pid }) => pid));
    await fails(onpts(['cmd:yes', 'q']), 1, /yes is not reading on \S+, so more would get the keys/);
    await succeeds(onpts(['--dry-run', 'cmd:more', 'q']));
    assert.equal(pipeline().length, 2);
  });

  it('is named by doctor', async () => {
    assert.doesNotMatch((await onpts(['doctor'])).stdout, /wchan/);
    silenceWchan();
    assert.match((await onpts(['doctor'])).stdout, /wchan reads 0/);
  });
});

privileged('a shell whose state cannot be seen', [], () => {
  it('is not interrupted, selected or listed as idle if no source says what it waits for', async () => {
    const { shell, assertUndisturbed } = await dashInWait();
    silenceWchan([shell.leader.pid]);
    imitateYama(3);
    const cause = /does not show what dash waits for/;
    await fails(onpts(['cd', shell.name, '/usr']), 1, cause);
    await fails(onpts(['idle', 'cd /usr']), 1, cause);
    await fails(onpts(['--when', 'idle', '--timeout', '0.2', shell.name, 'cd /usr']), 1, cause);
    await fails(onpts(['--clear', '--wait', '--timeout', '0.2', shell.name, 'true']), 4, /Timed out/);
    const [{ state, stateUnknown }] = await json(onpts(['list', '--json']));
    assert.equal(state, 'busy');
    assert.match(stateUnknown, cause);
    await assertUndisturbed();
  });

  it('has not ended because its record cannot be read', async () => {
    const shell = await Terminal.shell('dash');
    const waiting = onpts(['--wait', shell.name, 'echo ask""ing; read line']);
    await shell.shows('asking');
    cover(`/proc/${shell.leader.pid}/stat`, 'nonsense');
    await fails(waiting, 4, /cannot parse \/proc\/\d+\/stat/);
  });

  it('is not at its prompt because a program has left the modes of a line editor', async () => {
    const shell = await Terminal.shell('dash');
    shell.press('stty raw -echo; sleep 600 & wait\n');
    await until(() => processes().some(({ command }) => command === 'sleep') && shell.foreground().state === 'S');
    await fails(onpts(['--dry-run', 'idle', 'true']), 1, /No other terminal matches idle/);
  });
});

privileged('Yama', ['strace', 'tmux'], () => {
  const traced = async (user, ...args) => {
    const log = join(scratchDirectory(), 'trace');
    const trace = ['strace', '-f', '-qq', '-e', 'trace=%file', '-o', log];
    await succeeds(run([...trace, ...as(user, ['onpts', ...args])], { env: environmentOf(user) }));
    return readFileSync(log, 'utf8');
  };

  it('is not asked for what it would refuse and log', async () => {
    const { name } = await tmuxPane({ user: 'bob' });
    await Terminal.shell('dash', { user: 'bob' });
    const wait = ['--via', 'tmux', '--when', 'idle', '--wait', name, 'export TOKEN=x'];
    imitateYama(1);
    assert.match(await traced('root', 'list'), /\/syscall"/);
    for (const args of [wait, ['list']]) {
      const trace = await traced('bob', ...args);
      assert.match(trace, /\/wchan"/);
      assert.doesNotMatch(trace, /\/(syscall|mem|stack|personality)"/);
    }
    assert.match((await onpts(['doctor'], { user: 'bob' })).stdout, /Yama withholds the system call/);
  });
});
