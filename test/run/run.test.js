import assert from 'node:assert/strict';
import { existsSync, lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run as runCommand } from '../../src/operations/run/run.ts';
import { tmux } from '../support/emulators.js';
import { bash, fails, grant, json, onpts, run, succeeds } from '../support/run.js';
import {
  collectors,
  directoriesOf,
  gives,
  handsOverTo,
  leavesNothing,
  runIn,
  startsRunning,
} from '../support/running.js';
import { idsOf, privileged, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { kill, processes, SHELLS, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const HELD = 'until test -e go; do sleep 0.02; done';
const alicesShell = (options) => Terminal.shell('bash', { user: 'alice', ...options });
const overSsh = async (host, route, flags = []) => ({
  route,
  flags: ['-H', host, ...flags],
  env: { ONPTS_SSH: await sshCommand() },
});

/** Each gives the options of `runIn` that take that way to a shell of alice's, and the route that it must lead to. */
const WAYS = {
  'as root': () => ({ route: 'root' }),
  'as root with --as': () => ({ route: 'root', flags: ['--as', 'alice'] }),
  'through the helper': async () => (await grant('alice'), { route: 'helper', user: 'alice' }),
  'by the master': () => ({ route: 'master', user: 'alice', flags: ['--via', 'master'] }),
  'by tmux': () => ({ route: 'tmux', user: 'alice', flags: ['--via', 'tmux'] }),
  'over ssh as root': () => overSsh('one', 'root'),
  'over ssh through the helper': async () => (await grant('alice'), overSsh('alice@one', 'helper')),
  'over ssh through sudo': () => (sudoRule('alice ALL = (ALL) NOPASSWD: ALL'), overSsh('alice@one', 'sudo')),
  'over ssh by the master': () => overSsh('alice@one', 'master', ['--via', 'master']),
  'over ssh by tmux': () => overSsh('alice@one', 'tmux', ['--via', 'tmux']),
};

privileged('run', ['perl', 'sudo', 'sshd', 'dash', 'fish', 'bsd-csh', 'mksh', 'yash', 'strace', 'tmux'], () => {
  for (const [way, prepare] of Object.entries(WAYS)) {
    it(`runs, interrupts and survives a kill ${way}`, async () => {
      const options = await prepare();
      const shell = await alicesShell({ emulator: /master|tmux/.test(options.route) ? tmux('alice') : undefined });
      await gives(runIn(shell, 'whoami; echo err >&2; (exit 5)', options), 'alice\n', { status: 5, stderr: 'err\n' });

      const asJson = { ...options, flags: ['--json', ...(options.flags ?? [])] };
      const [{ route, stdout }] = (await json(runIn(shell, 'echo json', asJson))).results;
      assert.deepEqual([route, stdout], [options.route, 'json\n']);

      const interrupted = runIn(shell, 'sleep 100', options);
      await startsRunning(shell, 'sleep');
      interrupted.child.kill('SIGINT');
      await gives(interrupted, '', { status: 130 });

      const killed = runIn(shell, 'sleep 100', options);
      await startsRunning(shell, 'sleep');
      killed.child.kill('SIGKILL');
      await until(() => directoriesOf(shell).length === 0);
      shell.press('\x03');
      await leavesNothing(shell);
    });
  }

  for (const way of ['as root', 'over ssh as root']) {
    it(`holds the command up for a slow reader ${way}`, async () => {
      const shell = await alicesShell();
      const size = 40_000_000;
      const running = runIn(shell, `head -c ${size} /dev/zero`, await WAYS[way]());
      running.child.stdout.pause();
      const { pid } = await startsRunning(shell, 'head');
      const written = () => Number(/wchar: (\d+)/.exec(readFileSync(`/proc/${pid}/io`, 'utf8'))[1]);
      let [last, stillLooks] = [0, 0];
      await until(() => {
        [last, stillLooks] = [written(), written() === last ? stillLooks + 1 : 0];
        return last > 1_000_000 && stillLooks > 60;
      });
      assert.ok(last < 3_000_000, `${last} bytes were taken in`);
      running.child.stdout.resume();
      assert.equal((await succeeds(running)).length, size);
    });
  }

  it("leaves a user without root free to type while root's collector serves a background job", async () => {
    const shell = await alicesShell({ emulator: tmux('alice') });
    await succeeds(runIn(shell, 'sleep 100 &'));
    await handsOverTo(shell);
    await gives(runIn(shell, 'echo mine', { user: 'alice' }), 'mine\n');
  });

  it('works without koffi', async () => {
    const shell = await alicesShell();
    await gives(run(['onpts-agent', 'run', shell.number, '--', 'echo', 'two', '--words']), 'two --words\n');
  });

  for (const name of ['mksh', 'yash']) {
    it(`works in ${name}`, async () => {
      const shell = await Terminal.running([name]);
      await shell.shows(/[>#$] /);
      await gives(runIn(shell, 'cd /usr; echo e >&2; false', { flags: ['--when', 'idle'] }), '', {
        status: 1,
        stderr: 'e\n',
      });
      assert.equal((await runIn(shell, `perl -e 'kill 15, $$'`)).status, 143);
      await gives(runIn(shell, 'pwd; exit 3'), '/usr\n', { status: 3 });
    });
  }

  describe('--when', () => {
    it('holds the command back until the prompt', async () => {
      const shell = await Terminal.shell();
      await shell.launch('cat');
      const running = runIn(shell, 'echo at last', { flags: ['--when', 'idle'] });
      await until(() => running.output.stderr.includes('Waiting'));
      await shell.assertNeverShows('/onpts-');
      shell.press('\x04');
      assert.equal(await succeeds(running), 'at last\n');
    });

    it('exits 124 and types nothing if the prompt never comes', async () => {
      const shell = await Terminal.shell();
      await shell.launch('cat');
      await fails(runIn(shell, 'true', { flags: ['--when', 'idle', '--timeout', 0.5] }), 124, /Timed out/);
      await shell.assertNeverShows('/onpts-');
      await leavesNothing(shell);
    });
  });

  describe('for somebody who watches', () => {
    it('says that the command waits for input there', async () => {
      const [shell, ours] = [await Terminal.shell(), await Terminal.shell()];
      ours.press(`onpts run ${shell.number} 'head -n 1 | tr a-z A-Z'\n`);
      await ours.shows(`The command waits for input on ${shell.name}`);
      shell.press('answer\n');
      await ours.shows('ANSWER');
    });

    it('says where fish has put its complaint', async () => {
      const [shell, ours] = [await Terminal.shell('fish'), await Terminal.shell()];
      ours.press(`onpts run ${shell.number} no-such-program\n`);
      await ours.shows(`fish shows its own errors on ${shell.name}`);
      await shell.shows('Unknown command');
    });
  });

  describe('refusals', () => {
    it('exits 125 for bad usage', async () => {
      const shell = await Terminal.shell();
      await fails(onpts(['run']), 125, /Name a target/);
      await fails(onpts(['run', shell.number]), 125, /COMMAND is missing/);
      await fails(runIn(shell, ' '), 125, /Name a command/);
      await fails(onpts(['run', '--wiat', shell.number, 'true']), 125, /Unknown option/);
      await fails(onpts(['run', '--timeout', 'soon', shell.number, 'true']), 125, /number of seconds/);
      await fails(onpts(['run', '999', 'true']), 125, /No such terminal/);
      await fails(onpts(['run', shell.number, '--timeout', 1, 'true']), 125, /Options go before the target/);
      await assert.rejects(runCommand(shell.number, 'true', { onOutput: process.stdout }), { code: 'USAGE' });
      await assert.rejects(runCommand(shell.number, 'a\0b'), { code: 'USAGE' });
      await shell.assertNeverShows('/onpts-');
    });

    it('types only into a shell at its prompt', async () => {
      const shell = await Terminal.shell();
      await shell.launch('cat');
      await fails(runIn(shell, 'true'), 125, /not a shell at its prompt: cat is running/);
      await shell.assertNeverShows('/onpts-');
      assert.equal(shell.foreground().command, 'cat');
    });

    it('neither types nor signals where the policy refuses, or in a dry run', async () => {
      const shell = await alicesShell();
      shell.press('echo half');
      await fails(runIn(shell, 'true', { flags: ['--as', 'bob'] }), 125, /Permission denied/);
      await gives(runIn(shell, 'true', { flags: ['--dry-run'] }), `Would run in ${shell.name}.\n`);
      shell.press('-kept$((1 + 1))\n');
      await shell.shows('half-kept2');
      await shell.assertNeverShows('/onpts-');
    });

    it('says so when the shell does not take the line', async () => {
      const shell = await Terminal.running([...SHELLS.bash, '--restricted']);
      await shell.shows('ready> ');
      await fails(runIn(shell, 'echo never'), 125, /did not start the command/);
      assert.deepEqual(directoriesOf(shell), []);
    });

    it('runs nothing later if it timed out while output was stopped', async () => {
      const cwd = scratchDirectory();
      const shell = await Terminal.shell('bash', { cwd });
      await succeeds(onpts(['keys', shell.number, 'C-s']));
      await fails(runIn(shell, 'touch late', { flags: ['--timeout', 1] }), 124, /Timed out/);
      shell.press('\x11');
      await gives(runIn(shell, 'ls'), '');
    });

    it("runs nothing in a csh that would ignore the script's redirections", async () => {
      const cwd = scratchDirectory();
      const shell = await Terminal.running(['bsd-csh', '-f'], { cwd });
      await shell.shows('# ');
      await fails(runIn(shell, 'touch ran', { flags: ['--when', 'idle'] }), 125, /Start tcsh there/);
      await shell.launch('cat');
      assert.deepEqual(readdirSync(cwd), []);
      await leavesNothing(shell);
    });

    it('names Perl where there is none', async () => {
      const shell = await Terminal.shell();
      const script = `mount --bind /dev/null /usr/bin/perl; exec onpts run ${shell.number} true`;
      await fails(run(['unshare', '--mount', 'sh', '-c', script]), 125, /needs Perl 5/);
      await shell.assertNeverShows('/onpts-');
    });
  });

  describe('privacy', () => {
    it("keeps its files from other users, and handles them as the shell's user when root runs it", async () => {
      const cwd = scratchDirectory();
      const shell = await alicesShell({ cwd });
      const running = runIn(shell, `${HELD}; echo secret`);
      await startsRunning(shell, 'sleep');
      const directory = join('/tmp', directoriesOf(shell)[0]);
      const { uid } = idsOf('alice');
      assert.deepEqual([statSync(directory).uid, statSync(directory).mode & 0o777], [uid, 0o700]);
      const status = readFileSync(`/proc/${collectors()[0].pid}/status`, 'utf8');
      assert.match(status, new RegExp(`^Uid:(\\t${uid}){4}$`, 'm'));
      assert.match(status, /^CapPrm:\t0+$/m);

      const pipes = readdirSync(directory).filter((name) => lstatSync(join(directory, name)).isFIFO());
      assert.equal(pipes.length, 5);
      for (const pipe of pipes) await fails(bash(`: <>${directory}/${pipe}`, { user: 'bob' }), 1, /Permission denied/);
      writeFileSync(join(cwd, 'go'), '');
      await gives(running, 'secret\n');
    });

    it('lends the collector no group that the shell has from a setgid file', async () => {
      const program = join(scratchDirectory(), 'bash');
      await succeeds(bash(`install -g staff -m 2755 /bin/bash ${program}`));
      const shell = await Terminal.running([program, '--norc', '-p'], { user: 'bob' });
      await shell.shows(/[>$] /);
      const running = runIn(shell, 'id -gn; head -n 1', { flags: ['--when', 'idle'] });
      await startsRunning(shell, 'head');
      const status = readFileSync(`/proc/${collectors()[0].pid}/status`, 'utf8');
      assert.match(status, new RegExp(`^Gid:(\\t${idsOf('bob').gid}){4}$`, 'm'));
      shell.press('\n');
      await gives(running, 'staff\n\n');
    });

    it("leaves root's files alone when the command puts a link in the place of its directory", async () => {
      const roots = join(scratchDirectory(), 'roots');
      await succeeds(bash(`mkdir ${roots}; touch ${roots}/kept`));
      const shell = await alicesShell();
      await gives(runIn(shell, `d=$(echo /tmp/onpts-$$-*); rm -r $d; ln -s ${roots} $d; echo swapped`), 'swapped\n');
      assert.deepEqual(readdirSync(roots), ['kept']);
      await succeeds(bash(`rm -f /tmp/onpts-${shell.leader.pid}-*`));
    });

    it('shows other users no name that would let them plant a script', async () => {
      const [shell, log] = [await alicesShell(), join(scratchDirectory(), 'log')];
      const tracer = run(['strace', '-f', '-s', 999, '-e', 'execve', '-o', log, '-p', shell.leader.pid]);
      await until(() => tracer.output.stderr.includes('attached'));
      await gives(runIn(shell, '/bin/true; exit 0'), '');
      await tracer;
      assert.match(readFileSync(log, 'utf8'), /"\/bin\/true"/);
      assert.doesNotMatch(readFileSync(log, 'utf8'), /\/onpts-\d/);
    });

    it("leaves no line in bash's history, and takes no other out", async () => {
      const shell = await Terminal.shell('bash', { env: { HISTFILE: '' } });
      shell.press('echo earlier-$((1 + 1))\n');
      await shell.shows('earlier-2');
      for (const setting of ['', 'ignorespace', '']) {
        const history = await succeeds(runIn(shell, `HISTCONTROL=${setting}; history`));
        assert.equal(history.trim(), '1  echo earlier-$((1 + 1))');
      }
    });

    it('shows control characters in the command instead of sending them to the screen', async () => {
      const shell = await Terminal.shell();
      await gives(runIn(shell, ": '\x1b[2Khidden'"), '');
      await shell.shows("onpts run: : '\\x1b[2Khidden'");
    });
  });

  describe('surroundings', () => {
    const inOwnMounts = async (mounts) => {
      const script = `${mounts}; exec setpriv --reuid alice --regid alice --init-groups ${SHELLS.bash.join(' ')}`;
      const shell = await Terminal.running(['unshare', '--mount', 'sh', '-c', script], { owner: 'alice', cwd: '/' });
      await shell.shows(/[>$] /);
      return shell;
    };

    it('reaches a shell with a /tmp of its own, as root and as its user', async () => {
      await grant('alice');
      const shell = await inOwnMounts('mount -t tmpfs -o mode=1777 private /tmp');
      for (const user of ['root', 'alice']) await gives(runIn(shell, 'ls /tmp | wc -l', { user }), '1\n');
    });

    it('passes over a /tmp that is read-only or unsafe, and names the causes if no place is left', async () => {
      const unusable = 'mount -t tmpfs -o ro none /tmp; mount -t tmpfs -o mode=777 none /var/tmp';
      const shell = await inOwnMounts(unusable);
      assert.match(await succeeds(runIn(shell, 'readlink /proc/self/fd/1')), /^\/dev\/shm\/onpts-/);
      const hopeless = await inOwnMounts(`${unusable}; mount -t tmpfs -o ro none /dev/shm`);
      await fails(runIn(hopeless, 'true'), 125, /tmp: Read-only file system; .var.tmp: others .* "chmod \+t .var.tmp"/);
      await hopeless.assertNeverShows('/onpts-');
    });

    it("depends on neither side's TMPDIR, nor on the shell's PATH and umask", async () => {
      const shell = await alicesShell({ env: { TMPDIR: '/absent' } });
      await gives(runIn(shell, 'PATH=/absent; umask 777', { env: { TMPDIR: '/absent' } }), '');
      await gives(runIn(shell, 'echo $PATH; (exit 2)'), '/absent\n', { status: 2 });
    });

    it('returns only when a slow prompt has been drawn', async () => {
      const shell = await Terminal.shell();
      await gives(runIn(shell, 'PROMPT_COMMAND="sleep 0.8"'), '');
      assert.equal((await json(onpts(['list', '--json', shell.number])))[0].state, 'idle');
    });

    it('does not take a subshell in the background for a command that still runs', async () => {
      const shell = await Terminal.shell();
      const running = runIn(shell, '{ sleep 100; :; } & cat');
      await startsRunning(shell, 'cat');
      shell.press('\x03');
      assert.equal((await running).status, 130);
      await gives(runIn(shell, 'echo next'), 'next\n');
    });

    it('does not take "read" in dash for the prompt', async () => {
      const shell = await Terminal.shell('dash');
      const first = runIn(shell, 'echo reading; read answer; echo $answer');
      await until(() => first.output.stdout);
      const second = runIn(shell, 'echo second');
      await until(() => second.output.stderr.includes('Waiting for another run'));
      shell.press('given\n');
      await gives(first, 'reading\ngiven\n');
      assert.equal(await succeeds(second), 'second\n');
    });
  });

  describe('giving up', () => {
    it('says that a command which ignores Ctrl-C still runs, and its output goes to the terminal', async () => {
      const cwd = scratchDirectory();
      const shell = await Terminal.shell('bash', { cwd });
      const command = `sh -c 'trap "" INT; ${HELD}; echo $((6 * 7)) late'`;
      await fails(runIn(shell, command, { flags: ['--timeout', 1] }), 124, /still runs on pts/);
      assert.deepEqual(directoriesOf(shell), []);
      writeFileSync(join(cwd, 'go'), '');
      await shell.shows('42 late');
      await leavesNothing(shell);
    });

    it('gives the result of a command under sudo, but may not interrupt it for an ordinary user', async () => {
      await grant('alice');
      sudoRule('alice ALL = (ALL) NOPASSWD: /usr/bin/sh');
      const shell = await alicesShell();
      await gives(runIn(shell, `sudo sh -c 'sleep 1; whoami'`, { user: 'alice' }), 'root\n');
      const running = runIn(shell, `sudo sh -c 'echo begun; sleep 100'`, { user: 'alice' });
      await until(() => running.output.stdout);
      running.child.kill('SIGINT');
      await fails(running, 130, /still runs on pts.*Permission denied/);
      assert.equal(shell.foreground().command, 'sudo');
      shell.press('\x03');
      await leavesNothing(shell);
    });

    it('passes on what a command says while it cleans up after Ctrl-C', async () => {
      const shell = await Terminal.shell();
      const running = runIn(shell, `sh -c 'trap "sleep 0.3; echo cleaned; exit 0" INT; sleep 100'`);
      await startsRunning(shell, 'sleep');
      running.child.kill('SIGINT');
      await gives(running, 'cleaned\n', { status: 130 });
    });

    it('interrupts the command when its output has no reader or no room', async () => {
      const shell = await Terminal.shell();
      await gives(bash(`onpts run ${shell.number} yes | head -n 1; echo \${PIPESTATUS[0]}`), 'y\n141\n');
      await fails(bash(`onpts run ${shell.number} yes >/dev/full`), 125, /ENOSPC/);
      await fails(bash(`onpts run ${shell.number} echo short >/dev/full`), 125, /ENOSPC/);
      await fails(bash(`onpts run --json ${shell.number} true >/dev/full`), 125, /ENOSPC/);
      await gives(runIn(shell, 'echo alive'), 'alive\n');
    });

    it('keeps to the timeout although its reader has stalled', async () => {
      const shell = await Terminal.shell();
      const running = runIn(shell, 'yes', { flags: ['--timeout', 1] });
      running.child.stdout.pause();
      assert.equal(await until(() => running.child.exitCode), 124);
    });

    it('leaves a working shell even if the collector is killed too, and the next run removes its files', async () => {
      const shell = await Terminal.shell();
      const running = runIn(shell, 'head -n 1');
      await startsRunning(shell, 'head');
      for (const pid of [collectors()[0].pid, running.child.pid]) kill(pid);
      shell.press('line\n');
      await until(() => shell.foreground()?.command === 'bash');
      await gives(runIn(shell, 'echo alive'), 'alive\n');
      await leavesNothing(shell);
    });

    it('returns when another shell has taken the place of the first', async () => {
      const shell = await Terminal.shell();
      await fails(runIn(shell, 'exec dash </dev/tty'), 125, /replaced the shell on pts.* with dash/);
    });

    it("keeps to the timeout although the shell's user has stopped the collector", async () => {
      const shell = await alicesShell();
      const running = runIn(shell, 'echo begun; sleep 100', { flags: ['--timeout', 2] });
      await until(() => running.output.stdout);
      const [{ pid }] = collectors();
      kill(pid, 'SIGSTOP');
      await fails(running, 124, /Timed out/);
      kill(pid, 'SIGCONT');
      await leavesNothing(shell);
    });

    it('reports a collector that is ended, which cleans up first', async () => {
      const shell = await Terminal.shell();
      const running = runIn(shell, 'sleep 100');
      await startsRunning(shell, 'sleep');
      kill(collectors()[0].pid, 'SIGTERM');
      await fails(running, 125, /Lost the process that collects/);
      assert.deepEqual(directoriesOf(shell), []);
    });
  });

  describe('several targets', () => {
    it('labels each line, and exits with the highest status', async () => {
      const shells = [await Terminal.shell('bash', { env: { N: 3 } }), await Terminal.shell('dash', { env: { N: 9 } })];
      const command = 'printf "a$N"; sleep 0.1; printf "b\\nunfinished"; echo err >&2; (exit $N)';
      const { status, stdout, stderr } = await onpts(['run', 'idle', command]);
      const [one, two] = shells.map(({ name }) => name);
      const sorted = (text) => text.split(/(?<=\n)/).sort();
      assert.deepEqual(sorted(stdout), sorted(`${one}: a3b\n${one}: unfinished\n${two}: a9b\n${two}: unfinished\n`));
      assert.deepEqual(
        sorted(stderr),
        sorted(`${one}: err\n${two}: err\n${one}: exit status 3\n${two}: exit status 9\n`),
      );
      assert.equal(status, 9);
    });

    it('runs where it can, and gives each result as JSON', async () => {
      const [idle, busy] = [await Terminal.shell(), await Terminal.shell()];
      await busy.launch('cat');
      const running = onpts(['run', '--json', `${idle.number},${busy.number}`, 'printf "λ\\377"; echo e >&2; false']);
      const results = (await json(running, 125)).results.map(({ name, status, stdout, stderr, error }) => [
        name,
        status,
        stdout,
        stderr,
        error?.code,
      ]);
      assert.deepEqual(results, [
        [idle.name, 1, 'λ\udcff', 'e\n', undefined],
        [busy.name, null, '', '', 'NOT_AT_PROMPT'],
      ]);
    });

    it('names the host too, and interrupts every target', async () => {
      const shells = [await Terminal.shell(), await Terminal.shell()];
      const { env } = await overSsh();
      const running = onpts(['run', '-H', 'one,dead', 'idle', 'echo up; sleep 100'], { env });
      for (const shell of shells) await startsRunning(shell, 'sleep');
      running.child.kill('SIGINT');
      const { stdout } = await fails(running, 130, /Cannot connect.*\(dead\)/);
      assert.deepEqual(
        stdout.trim().split('\n').sort(),
        shells.map(({ name }) => `${name} on one: up`),
      );
      assert.ok(!processes().some(({ command }) => command === 'sleep'));
    });
  });

  describe('in a program', () => {
    it('resolves with the output and any status', async () => {
      const shell = await Terminal.shell();
      const [{ name, status, stdout, stderr, error }] = (await runCommand(shell.name, 'echo a; echo b >&2; false'))
        .results;
      assert.deepEqual([name, status, stdout, stderr, error], [shell.name, 1, 'a\n', 'b\n', null]);
    });

    it('rejects with the output so far when it is aborted', async () => {
      const shell = await Terminal.shell();
      const controller = new AbortController();
      const running = runCommand(shell.name, 'echo begun; sleep 100', { signal: controller.signal });
      await startsRunning(shell, 'sleep');
      controller.abort();
      const { code, results } = await running.catch((error) => error);
      assert.deepEqual([code, results[0].status, results[0].stdout], ['INTERRUPTED', 130, 'begun\n']);
    });

    it('stops a command whose output would outgrow the results', async () => {
      const shell = await Terminal.shell();
      await assert.rejects(runCommand(shell.name, 'yes'), { code: 'RUN_FAILED', message: /64 MiB.*onOutput/ });
      assert.ok(!processes().some(({ command }) => command === 'yes'));
    });

    it('runs nothing once it is aborted', async () => {
      const cwd = scratchDirectory();
      const shell = await Terminal.shell('bash', { cwd });
      await assert.rejects(runCommand(shell.name, 'touch ran', { signal: AbortSignal.abort() }), {
        code: 'INTERRUPTED',
      });
      await shell.assertNeverShows('/onpts-');
      assert.ok(!existsSync(join(cwd, 'ran')));
    });
  });
});
