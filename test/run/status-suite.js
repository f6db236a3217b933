// What a command means, and what state it leaves the shell in.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gives, leavesNothing, startsRunning } from '../support/running.js';
import { scratchDirectory } from '../support/sandbox.js';
import { processes } from '../support/terminal.js';
import { until } from '../support/until.js';
import { inShells, openShell, runHere, typeThere } from './shells.js';

export function statusSuite(names) {
  inShells(names, 'the status of a run', (name, dialect) => {
    let shell, cwd;
    const run = (command, options) => runHere(shell, command, options);
    const inFile = (file) => readFileSync(join(cwd, file), 'utf8');
    const pressWhenInFront = async (program, key) => {
      await until(() => shell.foreground()?.command === program, `${program} in the foreground`);
      shell.press(key);
    };
    /** What a run must leave as it found it, asked at the keyboard. */
    const settings = async () => {
      const options = dialect.isFish ? 'status; functions -an' : 'echo $-; set +o; trap; set | grep -a ^onpts_';
      const group = dialect.isFish ? `begin; ${options}; end` : `{ ${options}; echo "[\${PROMPT_COMMAND-none}]"; }`;
      await typeThere(shell, `${group} >settings || true`);
      return dialect.isFish ? inFile('settings').match(/.*(onpts|job).*/gi) : inFile('settings');
    };

    beforeEach(async () => {
      cwd = scratchDirectory();
      shell = await openShell(name, { cwd });
    });

    it('is 148 after Ctrl-Z, however the command is spelled', async () => {
      for (const command of [
        "env 'URL=a?b&c' sleep 20",
        '/bin/sleep 20 >/dev/null; true',
        'true & /bin/sleep 20 # &',
      ]) {
        const running = run(command);
        await pressWhenInFront('sleep', '\x1a');
        assert.equal((await running).status, 148, command);
      }
    });

    it('is 0 when a job in the background stops by itself', async () => {
      const stopped = () => processes().filter(({ state }) => state === 'T');
      const running = run(`sh -c 'kill -STOP $$' &\nsh -c 'kill -STOP $$' &\nhead -n 1`);
      await until(() => stopped().length === 2);
      await pressWhenInFront('head', '\n');
      assert.equal((await running).status, 0);
    });

    it('is that of an exit which the text does not show', async () => {
      const definition = dialect.isFish ? 'function leave; exit 3; end' : 'leave() { exit 3; }';
      await gives(run(name === 'tcsh' ? 'alias leave exit 3' : definition), '');
      assert.equal((await run('leave')).status, 3);
      if (dialect.survivesExit) await gives(run('echo still'), 'still\n');
    });

    if (name !== 'tcsh') {
      it("leaves the shell's options, traps and variables as they were, after Ctrl-C too", async () => {
        const before = await settings();
        await gives(run('false'), '', { status: 1 });
        assert.deepEqual(await settings(), before);
        const running = run('/bin/sleep 100; touch after');
        await pressWhenInFront('sleep', '\x03');
        assert.equal((await running).status, 130);
        assert.deepEqual(await settings(), before);
        assert.ok(!existsSync(join(cwd, 'after')));
      });
    }

    if (dialect.isFish) {
      it('is right twice in a row under a prompt that takes 2 s', async () => {
        await gives(run('function fish_prompt; sleep 2; echo "> "; end'), '');
        await gives(run('echo one'), 'one\n');
        await gives(run('echo two'), 'two\n');
      });

      it('shows the errors of a command substitution on the terminal, unless that redirects them', async () => {
        await gives(run('echo (cat /nonexistent)'), '\n');
        await shell.shows('No such file');
        assert.match((await run('echo (cat /nonexistent 2>&1)')).stdout, /No such file/);
      });
    }
    if (!dialect.isBourne) return;

    const outlivesErrexit = name === 'bash' || name === 'zsh';
    // Under -e, mksh exits at the SIGINT that drops a draft.
    for (const option of name === 'mksh' ? ['+e'] : ['+e', '-e']) {
      describe(`under "set ${option}"`, () => {
        let before;
        beforeEach(async () => {
          await typeThere(shell, `set ${option}`);
          before = await settings();
        });

        it("obeys the command's own -e", async () => {
          await gives(run('set -e; false; touch after'), '', { status: 1 });
          assert.ok(!existsSync(join(cwd, 'after')));
          if (!outlivesErrexit)
            return assert.equal((await until(() => shell.leader.exitCode !== null && shell.leader)).exitCode, 1);
          await gives(run('set -e; f() { (exit 7); touch after; }; f; touch after'), '', { status: 7 });
          await gives(run('set -e; eval "(exit 8)"; touch after'), '', { status: 8 });
          const local = name === 'bash' ? 'local -' : 'setopt localoptions';
          await gives(run(`f() { ${local}; set -e; false; }; f; touch after`), '', { status: 1 });
          await gives(run('set -e; false && true'), '', { status: 1 });
          assert.ok(!existsSync(join(cwd, 'after')));
          assert.equal(await settings(), before);
        });

        it('keeps the shell, and its own setting of -e', async () => {
          await gives(run('(set -e; false; touch after)'), '', { status: 1 });
          await gives(run('false; echo on; (exit 6)'), 'on\n', { status: 6 });
          await gives(run('set -e; true'), '');
          assert.equal(await settings(), before);
          await gives(run('set +e'), '');
          const running = run(outlivesErrexit || name === 'dash' ? 'set -e; /bin/sleep 100' : '/bin/sleep 100');
          await pressWhenInFront('sleep', '\x03');
          assert.equal((await running).status, 130);
          if (name === 'yash') await typeThere(shell, `set ${option}`);
          assert.equal(await settings(), before);
          assert.deepEqual(readdirSync(cwd), ['settings']);
        });
      });
    }

    it('keeps the traps that a command sets, and runs them', async () => {
      await gives(run(`trap 'echo caught >caught' INT; trap 'echo left >left' EXIT`), '');
      await gives(run('true'), '');
      await typeThere(shell, 'trap >traps');
      assert.deepEqual(
        inFile('traps')
          .match(/caught >|left >|onpts/g)
          .sort(),
        ['caught >', 'left >'],
      );
    });

    it('takes a command of 100,000 lines, and shows its start', async () => {
      await gives(run(`echo first${'\n'.repeat(100_000)}echo last`), 'first\nlast\n');
      await shell.shows('(and 99801 more lines)');
    });

    if (outlivesErrexit) {
      const fatal = [
        ["trap 'true' ERR", 'set -e; (exit 3); touch after', 3],
        ['true', "trap 'true' ERR; set -e; (exit 3); touch after", 3],
        name === 'zsh'
          ? ["trap 'true' INT", 'set -e; (exit 3); touch after', 3]
          : ['true', 'set -eu; : $absent; touch after', 1],
      ];
      for (const [setting, command, status] of fatal) {
        it(`is true when the shell exits, at "${command}" after "${setting}"`, async () => {
          await typeThere(shell, setting);
          assert.equal((await run(command)).status, status);
          await until(() => shell.leader.exitCode !== null);
          assert.deepEqual(readdirSync(cwd), []);
        });
      }

      it('stops at a variable that is unset under -eu', async () => {
        const { status, error } = await run('set -eu; : $absent\ntouch after');
        // zsh exits without running its trap.
        assert.deepEqual([status, error?.code], name === 'zsh' ? [null, 'HANGUP'] : [1, undefined]);
        assert.deepEqual(readdirSync(cwd), []);
      });

      it("fires the user's trap for ERR once", async () => {
        await typeThere(shell, `trap 'echo fired >>fired' ERR`);
        await gives(run('false'), '', { status: 1 });
        await gives(run('true'), '');
        assert.equal(inFile('fired'), 'fired\n');
      });
    }
    if (name !== 'bash') return;

    it('ends a shell that has a stopped job, which a typed exit would not', async () => {
      await shell.launch('cat');
      shell.press('\x1a');
      await shell.shows('Stopped');
      assert.equal((await run('exit 0')).status, 0);
      await until(() => shell.leader.exitCode === 0);
      await leavesNothing(shell);
    });

    it('gives 0 for an exit by any spelling', async () => {
      assert.equal((await run('word=exit; builtin "$word" 0')).status, 0);
    });

    it('keeps PROMPT_COMMAND as the user or the command has set it, even read-only', async () => {
      await gives(run('PROMPT_COMMAND=": one"'), '');
      await gives(run('PROMPT_COMMAND="$PROMPT_COMMAND; : two"'), '');
      await typeThere(shell, 'echo "$PROMPT_COMMAND" >prompt; readonly PROMPT_COMMAND');
      assert.equal(inFile('prompt'), ': one; : two\n');
      await gives(run('echo $PROMPT_COMMAND'), ': one; : two\n');
    });

    it('knows bash by the name sh', async () => {
      writeFileSync(join(cwd, 'start'), 'ln -s /bin/bash sh; exec ./sh');
      await shell.launch('. ./start', 'sh');
      const running = run('/bin/sleep 100; touch after', { when: 'idle' });
      await startsRunning(shell, 'sleep');
      await pressWhenInFront('sleep', '\x03');
      assert.equal((await running).status, 130);
      assert.ok(!existsSync(join(cwd, 'after')));
    });
  });
}
