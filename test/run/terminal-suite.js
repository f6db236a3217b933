// Drafts, new shells, and the streams of --tty and --stdin.
import assert from 'node:assert/strict';
import { readdirSync, readlinkSync } from 'node:fs';
import { cd } from '../../src/operations/cd/cd.ts';
import { gives, leavesNothing } from '../support/running.js';
import { scratchDirectory } from '../support/sandbox.js';
import { directoryOf } from '../support/terminal.js';
import { until } from '../support/until.js';
import { ARGV, inShells, openShell, runHere, typeThere } from './shells.js';

export function terminalSuite(names) {
  inShells(names, 'the terminal of a run', (name, dialect) => {
    let shell, cwd;
    const run = (command, options) => runHere(shell, command, options);
    const typeDraft = async (keys) => {
      const before = shell.screen.length;
      shell.press(`${keys}touch`);
      await until(() => /half[^]*touch/.test(shell.screen.slice(before)), 'the draft to show');
    };

    beforeEach(async () => {
      cwd = scratchDirectory();
      shell = await openShell(name, { cwd });
    });

    const traps = dialect.isFish
      ? ['function f --on-signal INT; echo caught; end']
      : ["trap 'echo caught' INT", "trap '' INT"];
    for (const trap of name === 'tcsh' ? [] : traps) {
      it(`never runs a draft after ${trap}`, async () => {
        await typeThere(shell, trap);
        await gives(run('echo hi'), 'hi\n');
        for (const keys of dialect.unfinished.filter((keys) => keys.includes('half'))) {
          await typeDraft(keys);
          await gives(run('echo hi'), 'hi\n');
          assert.deepEqual(readdirSync(cwd), [], keys);
        }
        await typeDraft(dialect.unfinished[0]);
        await cd(shell.number, '/usr');
        await until(() => String(directoryOf(shell.leader.pid)) === '/usr');
        assert.deepEqual(readdirSync(cwd), []);
      });
    }

    /** The new shell has the terminal for both streams, takes keys, and gets the next run. */
    async function assertHandedOver(running, message) {
      const { status, error } = await running;
      assert.deepEqual([status, error?.code], [null, 'RUN_FAILED']);
      assert.match(error.message, message);
      assert.match(error.message, /the next run goes to it/);
      const { pid } = shell.foreground();
      await typeThere(shell, `sh -c 'test -t 1 && test -t 2 && echo $((6 * 7))-there'`);
      await shell.shows('42-there');
      await gives(run(`sh -c 'echo $PPID'`, { when: 'idle' }), `${pid}\n`);
      return pid;
    }
    const again = ARGV[name].map(dialect.quote).join(' ');

    it('gives the terminal to a shell that replaces the first, by whatever words', async () => {
      const definition = dialect.isFish ? `function reload; exec ${again}; end` : `reload() { exec ${again}; }`;
      await gives(run(name === 'tcsh' ? `alias reload exec ${again}` : definition), '');
      assert.equal(await assertHandedOver(run('reload'), /replaced the shell/), shell.leader.pid);
      await assertHandedOver(run('exec bash --norc # again'), /replaced the shell on pts.* with bash/);
      await leavesNothing(shell);
    });

    it('gives the terminal to a subshell, and goes on with the command when that exits', async () => {
      await assertHandedOver(run(`${again}; echo after-$PWD`), /started .* so it has no status yet/);
      shell.press('exit\n');
      await shell.shows(`after-${cwd}`);
      await gives(run(`sh -c 'echo $PPID'`, { when: 'idle' }), `${shell.leader.pid}\n`);
      await leavesNothing(shell);
    });

    it('leaves the output there with tty, and brings the status', async () => {
      const command = `sh -c 'test -t 0 && test -t 1 && test -t 2 && echo $((6 * 7))-out && echo $((6 * 7))-err >&2; exit 5'`;
      await gives(run(command, { tty: true }), '', { status: 5 });
      await gives(run('echo builtin"-"out', { tty: true }), '');
      await shell.shows(/42-out[^]*42-err[^]*builtin-out/);

      const interrupted = run('/bin/sleep 100', { tty: true });
      await until(() => shell.foreground()?.command === 'sleep');
      shell.press('\x03');
      assert.equal((await interrupted).status, dialect.interrupted ?? 130);
      if (name !== 'tcsh') await assertHandedOver(run(`exec ${again}`, { tty: true }), /replaced the shell/);
    });

    it('gives the command its input, with its end, and the terminal back to the shell', async () => {
      await gives(run('head -c 2; sleep 0.1; cat /dev/stdin', { input: 'a\0\udcff\x03\x04\n' }), 'a\0\udcff\x03\x04\n');
      await gives(run('wc -c', { input: '' }), '0\n');
      await gives(run('grep -q x', { input: 'x\n', tty: true }), '');
      await gives(run('test -t 0'), '');
      assert.ok(name === 'tcsh' || readlinkSync(`/proc/${shell.leader.pid}/fd/0`) === shell.path);
      if (!dialect.survivesExit) assert.equal((await run('read n; exit $n', { input: '9\n' })).status, 9);
    });
  });
}
