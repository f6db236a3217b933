import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { run as runCommand } from '../../src/operations/run/run.ts';
import { arbitraryBytes } from '../support/payload.js';
import { bash, fails, onpts, succeeds } from '../support/run.js';
import { directoriesOf, gives, handsOverTo, leavesNothing, runIn, startsRunning } from '../support/running.js';
import { scratchDirectory } from '../support/sandbox.js';
import { assertSameBytes, kill, processes } from '../support/terminal.js';
import { until } from '../support/until.js';
import { inShells, openShell, typeThere } from './shells.js';

export function shellSuite(names) {
  inShells(names, 'run', (name, dialect) => {
    let shell, cwd;
    const run = (command, options) => runIn(shell, command, options);
    const stillWorks = async () => {
      await gives(run('echo still'), 'still\n');
      await leavesNothing(shell);
    };
    /** A program that goes on when the file "go" appears. */
    const held = (then) => `sh -c 'until test -e go; do sleep 0.02; done; ${then}'`;
    const release = () => writeFileSync(join(cwd, 'go'), '');

    beforeEach(async () => {
      cwd = scratchDirectory();
      shell = await openShell(name, { cwd });
    });

    it('gives both streams apart and the status, shows the command, and leaves nothing', async () => {
      const command = `sh -c 'printf out; printf err >&2; exit 7'`;
      await gives(run(command), 'out', { status: 7, stderr: 'err' });
      assert.deepEqual(directoriesOf(shell), []);
      await shell.shows(`onpts run: ${command}`);
      await stillWorks();
    });

    it('has the variables, aliases and functions of that shell, and keeps what the command changes', async () => {
      await gives(run(dialect.define), '');
      await gives(run('echo $kept; short; greet you; cd /usr'), 'value\nalias\nfunction you\n');
      shell.press('echo "[$kept $PWD]"\n');
      await shell.shows('[value /usr]');
    });

    it('is not misled by aliases of the words that it uses', async () => {
      for (const word of ['printf', 'glob', 'echo', ...(dialect.isFish ? [] : ['.', 'source', 'eval'])])
        await run(name === 'tcsh' ? `alias ${word} false` : `alias ${word}=false`);
      await gives(run('/bin/echo plain'), 'plain\n');
      await shell.shows('onpts run: /bin/echo plain');
    });

    it('passes any bytes on unchanged, as they are written', async () => {
      const payload = arbitraryBytes(3_000_000, 1);
      writeFileSync(join(cwd, 'payload'), payload);
      const chunks = [];
      const onOutput = (bytes) => void chunks.push(bytes);
      const running = runCommand(shell.number, `cat payload; ${held('echo end')}`, { onOutput });
      await until(() => Buffer.concat(chunks).length === payload.length);
      release();
      await running;
      assertSameBytes(Buffer.concat(chunks), Buffer.concat([payload, Buffer.from('end\n')]));
    });

    it('runs long commands, several lines, comments, here-documents and "!"', async () => {
      const word = 'w'.repeat(20_000);
      await gives(run(`echo ${word}`), `${word}\n`);
      await gives(run('echo one\n\techo two # and a comment'), 'one\ntwo\n');
      await gives(run(`echo a!b '!!' "c!d" e!`), 'a!b !! c!d e!\n');
      await gives(run('# nothing but a comment'), '');
      if (!dialect.isFish) await gives(run('cat <<END\na!b\nEND\necho c!d'), 'a!b\nc!d\n');
    });

    it('fails with the message of the shell for what the shell cannot read or find', async () => {
      const unset = dialect.isFish ? [] : [name === 'tcsh' ? 'echo $absent' : 'echo ${absent?}'];
      for (const command of [
        'echo "open',
        "echo 'open",
        'echo (',
        'echo a |',
        'no-such-program',
        'echo a >/absent/file',
        ...unset,
      ]) {
        const { status, stdout, stderr } = await run(command);
        assert.ok([1, 2, 3, 123, 127].includes(status), `${command}: ${status} ${stderr}`);
        assert.equal(stdout, '');
        assert.ok(dialect.complainsOnScreen || stderr !== '', command);
      }
      await stillWorks();
    });

    it('gives any status, and 128 plus the signal for a program that is killed', async () => {
      for (const status of [1, 124, 125, 255]) await gives(run(`perl -e 'exit ${status}'`), '', { status });
      assert.equal((await run(`perl -e 'kill 15, $$'`)).status, 143);
    });

    it('keeps the order of the two streams when they go to one place', async () => {
      writeFileSync(join(cwd, 'both'), 'for n in 1 2 3; do echo err $n >&2; echo out $n; done');
      await gives(bash(`onpts run ${shell.number} sh both 2>&1`), 'err 1\nout 1\nerr 2\nout 2\nerr 3\nout 3\n');
    });

    it('waits for a prompt that is slow to draw', async () => {
      await gives(run(dialect.slowPrompt), '');
      for (const word of ['one', 'two']) await gives(run(`echo ${word}`), `${word}\n`);
    });

    it('gives the status of "exit"', async () => {
      await gives(run('sh -c "exit 4"; true || exit 5'), '');
      const { status, stdout } = await run('echo last; exit 3\necho never');
      assert.deepEqual({ status, stdout }, { status: 3, stdout: 'last\n' });
      if (dialect.survivesExit) return stillWorks();
      await until(() => shell.leader.exitCode === 3);
      await leavesNothing(shell);
    });

    it('succeeds for "exit 0"', async () => {
      assert.equal((await run('false; exit 0')).status, 0);
    });

    it('waits for a program that replaces the shell, and says that its status is unknown', async () => {
      const running = run(`exec ${held('echo replaced')}`);
      await startsRunning(shell, 'sleep');
      release();
      assert.equal((await fails(running, 125, /has gone, and did not tell/)).stdout, 'replaced\n');
      await leavesNothing(shell);
    });

    it('returns before a background job, whose later output goes to the terminal', async () => {
      const { status } = await run(`${held('echo $((6 * 7)) late')} &`);
      assert.equal(status, 0);
      await gives(run('echo next'), 'next\n');
      assert.deepEqual(directoriesOf(shell), []);
      release();
      await shell.shows('42 late');
      await leavesNothing(shell);
    });

    it('lets the command read the terminal, from its keyboard or from another onpts', async () => {
      const running = run('head -n 2');
      await startsRunning(shell, 'head');
      shell.press('pressed\n');
      await succeeds(onpts([shell.number, 'sent']));
      await gives(running, 'pressed\nsent\n');
    });

    it('returns when the command is stopped by Ctrl-Z, and the job can go on', async () => {
      const running = run('sed -e s/^/got-/ -e q');
      await startsRunning(shell, 'sed');
      await until(() => shell.foreground()?.command === 'sed');
      shell.press('\x1a');
      assert.equal((await running).status, 148);
      await gives(run('echo meanwhile'), 'meanwhile\n');
      await shell.launch('fg', 'sed');
      shell.press('line\n');
      await shell.shows('got-line');
      await stillWorks();
    });

    it("returns when the command is interrupted at the terminal's keyboard", async () => {
      const running = run('/bin/sleep 100; touch after');
      await startsRunning(shell, 'sleep');
      shell.press('\x03');
      assert.equal((await running).status, dialect.interrupted ?? 130);
      assert.deepEqual(readdirSync(cwd), []);
      await stillWorks();
    });

    it('interrupts the command at Ctrl-C, and at the timeout', async () => {
      const running = run('/bin/sleep 100');
      await startsRunning(shell, 'sleep');
      running.child.kill('SIGINT');
      const { status, stderr } = await running;
      assert.deepEqual({ status, stderr }, { status: 130, stderr: '' });
      await fails(run('/bin/sleep 100', { flags: ['--timeout', 1.5] }), 124, /Timed out after 1.5 s/);
      assert.ok(!processes().some(({ command }) => command === 'sleep'));
      await stillWorks();
    });

    it('never claims success for a shell that is killed or hung up', async () => {
      for (const end of [() => kill(shell.leader.pid), () => kill(shell.leader.pid, 'SIGHUP'), () => shell.hangUp()]) {
        const running = run(`sh -c 'sleep 100; exit 0'; exit 0`);
        const { pid } = await startsRunning(shell, 'sleep');
        end();
        kill(pid);
        assert.notEqual((await running).status, 0, String(end));
        await leavesNothing(shell);
        shell = await openShell(name, { cwd });
      }
    });

    it('lets the command finish on the terminal when onpts is killed', async () => {
      const running = run(`${held('true')}; echo finished-$PWD`);
      await startsRunning(shell, 'sleep');
      running.child.kill('SIGKILL');
      await handsOverTo(shell);
      release();
      await shell.shows(`finished-${cwd}`);
      await stillWorks();
    });

    it('takes runs that come at once in turn', async () => {
      const numbers = [1, 2, 3];
      const results = await Promise.all(numbers.map((n) => run(`echo ${n}; sh -c 'sleep 0.2; echo ${n}; exit ${n}'`)));
      assert.deepEqual(
        results,
        numbers.map((n) => ({ status: n, stdout: `${n}\n${n}\n`, stderr: '' })),
      );
    });

    it('discards a half-typed line, and the earlier lines of an unfinished command', async () => {
      const discards = async (keys, ...named) => {
        await succeeds(onpts(['-n', shell.number, keys]));
        if (named.length > 0) await succeeds(onpts(['keys', shell.number, ...named]));
        await gives(run('echo whole'), 'whole\n');
        assert.deepEqual(readdirSync(cwd), [], keys);
      };
      for (const keys of ['touch half-typed', 'touch half-typed\x02\x02', ...dialect.unfinished]) await discards(keys);
      if (!dialect.vi) return;
      await gives(run(dialect.vi), '');
      await discards('touch half-typed');
      await discards('touch half-typed', 'Escape', 'h', 'h');
    });

    if (dialect.strict) {
      it(`works after "${dialect.strict}", and a failure does not end the shell`, async () => {
        await gives(run(dialect.strict), '');
        await gives(run('sh -c "echo failing; exit 6"'), 'failing\n', { status: 6 });
        await gives(run('true || exit'), '');
        await stillWorks();
      });
    }

    if (!dialect.survivesExit) {
      it('obeys "set -e" and "return" in the command', async () => {
        await gives(run('return 4; echo never'), '', { status: 4 });
        const { status, stdout } = await run('set -e; sh -c "exit 9"; echo never');
        assert.deepEqual({ status, stdout }, { status: 9, stdout: '' });
      });

      it('gives the status of a script that exits when it is sourced', async () => {
        writeFileSync(join(cwd, 'script'), 'echo sourced; exit 8');
        const { status, stdout } = await run('. ./script');
        assert.deepEqual({ status, stdout }, { status: 8, stdout: 'sourced\n' });
      });

      it("leaves no trap of its own, and keeps the user's", async () => {
        await gives(run('true || exit'), '');
        await typeThere(shell, 'trap >traps');
        assert.equal(readFileSync(join(cwd, 'traps'), 'utf8'), '');
        await gives(run('trap "touch trapped" EXIT; true || exit'), '');
        await fails(run('exit 3'), 125, /has gone/);
        assert.ok(existsSync(join(cwd, 'trapped')));
      });
    }

    it('takes a command that is not UTF-8 from the command line', async () => {
      const script = `onpts run ${shell.number} $'printf %s \\'caf\\xe9\\xff\\'' | od -An -tx1`;
      assert.equal((await succeeds(bash(script))).trim(), '63 61 66 e9 ff');
    });

    it('hands any command to the shell as it is', async () => {
      const piece = fc.oneof(
        fc
          .constantFrom(...'\'"\\$`!;&|*?~#%^(){}[]<> \n\t\r\x03\x04\x15\x1b\x7fλ😀', '$(touch pwned)', '!!', 'exit')
          .map((text) => Buffer.from(text).toString('latin1')),
        fc.integer({ min: 1, max: 255 }).map((byte) => String.fromCharCode(byte)),
      );
      const word = fc.array(piece, { maxLength: 20, size: 'max' }).map((pieces) => pieces.join(''));
      const property = fc.asyncProperty(fc.array(word, { minLength: 1, maxLength: 4 }), async (words) => {
        const command = Buffer.from(`/usr/bin/printf '%s\\0' ${words.map(dialect.quote).join(' ')}`, 'latin1');
        const chunks = [];
        const { results } = await runCommand(shell.number, command, { onOutput: (bytes) => void chunks.push(bytes) });
        assert.deepEqual(Buffer.concat(chunks).toString('latin1').split('\0'), [...words, '']);
        assert.equal(results[0].status, 0);
      });
      const seed = Number(process.env.SEED ?? 1);
      await fc.assert(property, { seed, numRuns: Number(process.env.RUNS ?? 25) });
      assert.deepEqual(readdirSync(cwd), []);
    });
  });
}
