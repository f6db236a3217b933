import assert from 'node:assert/strict';
import { lstatSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tmux } from '../support/emulators.js';
import { bash, fails, grant, json, onpts, run, succeeds } from '../support/run.js';
import {
  alicesShell,
  collectors,
  directoriesOf,
  gives,
  handsOverTo,
  HELD,
  runIn,
  startsRunning,
} from '../support/running.js';
import { idsOf, needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { SHELLS, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

privileged("run's collector", ['perl'], () => {
  needing('tmux').it(
    "leaves a user without root free to type while root's collector serves a background job",
    async () => {
      const shell = await alicesShell({ emulator: tmux('alice') });
      await succeeds(runIn(shell, 'sleep 100 &'));
      await handsOverTo(shell);
      await gives(runIn(shell, 'echo mine', { user: 'alice' }), 'mine\n');
    },
  );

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

    needing('strace').it('shows other users no name that would let them plant a script', async () => {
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

    needing('sudo').it('reaches a shell with a /tmp of its own, as root and as its user', async () => {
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

    it('goes on to /var/tmp when /tmp is full', async () => {
      const full = 'mount -t tmpfs -o size=4k none /tmp; head -c 4096 /dev/zero >/tmp/filler';
      const shell = await inOwnMounts(`${full}; mount -t tmpfs none /var/tmp`);
      assert.match(await succeeds(runIn(shell, 'ls /tmp; readlink /proc/self/fd/1')), /^filler\n\/var\/tmp\/onpts-/);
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

    needing('dash').it('does not take "read" in dash for the prompt', async () => {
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
});
