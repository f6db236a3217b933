import assert from 'node:assert/strict';
import { cd } from '../../src/operations/cd/cd.ts';
import { run } from '../../src/operations/run/run.ts';
import { failure } from '../support/outcome.js';
import { directoryOf } from '../support/terminal.js';
import { until } from '../support/until.js';

/** `world.startShell` starts one of the shells under test. */
export function runContract(world) {
  const resultOf = async ({ name }, command, options) =>
    (await run(name, command, { ...world.options, ...options })).results[0];
  const outcomeOf = async (...args) => {
    const { status, stdout, stderr } = await resultOf(...args);
    return [status, stdout, stderr];
  };
  const assertNothingStays = () =>
    until(
      () => world.leftovers().length === 0,
      () => `${world.leftovers()} to go`,
    );

  it('brings back both streams and the status, and leaves no file', async () => {
    const shell = await world.startShell();
    assert.deepEqual(await outcomeOf(shell, 'echo out; echo err >&2; (exit 7)'), [7, 'out\n', 'err\n']);
    assert.deepEqual(await outcomeOf(shell, 'true'), [0, '', '']);
    await assertNothingStays();
  });

  it('runs in the shell itself, which keeps its state', async () => {
    const shell = await world.startShell();
    await resultOf(shell, 'cd /usr; kept=yes');
    assert.deepEqual(await outcomeOf(shell, 'echo $$ $PWD $kept'), [0, `${shell.leader.pid} /usr yes\n`, '']);
  });

  it('is moved by cd', async () => {
    const shell = await world.startShell();
    await cd(shell.name, '/tmp', world.options);
    await until(() => directoryOf(shell.leader.pid).toString() === '/tmp');
  });

  it('waits for a job in the foreground, and brings back much output', async () => {
    const shell = await world.startShell();
    const { status, stdout } = await resultOf(shell, `env sleep 1; perl -e 'print "x" x 3e6; exit 3'`);
    assert.deepEqual([status, stdout.length], [3, 3e6]);
  });

  it('gives 128 plus the signal that killed the command', async () => {
    assert.equal((await resultOf(await world.startShell(), `sh -c 'kill -TERM $$'`)).status, 143);
  });

  it('survives a syntax error', async () => {
    const shell = await world.startShell();
    assert.notEqual((await resultOf(shell, 'if then')).status, 0);
    assert.deepEqual(await outcomeOf(shell, 'echo next'), [0, 'next\n', '']);
  });

  it("collects as the shell's user when root asks", async () => {
    const shell = await world.startShell({ user: 'alice' });
    assert.deepEqual(await outcomeOf(shell, 'id -un; ls -ld /tmp/* | grep -v " alice "; true'), [0, 'alice\n', '']);
    await assertNothingStays();
  });

  it('drops a line that was half typed', async () => {
    const shell = await world.startShell();
    shell.press('echo dra""ft');
    await shell.shows('dra""ft');
    assert.deepEqual(await outcomeOf(shell, 'echo hi'), [0, 'hi\n', '']);
    assert.doesNotMatch(shell.screen, /draft/);
  });

  it('tells the status of a shell that exits, and leaves no file', async () => {
    const shell = await world.startShell();
    assert.equal((await resultOf(shell, 'exit 5')).status, 5);
    await assertNothingStays();
  });

  it('interrupts the command at the timeout, and the next run works', async () => {
    const shell = await world.startShell();
    await failure(resultOf(shell, 'env sleep 600', { timeoutMs: 3000 }), 'WAIT_TIMEOUT');
    assert.deepEqual(await outcomeOf(shell, 'echo next'), [0, 'next\n', '']);
    await assertNothingStays();
  });

  it('types nothing into a shell that runs a job', async () => {
    const shell = await world.startShell();
    await shell.launch('env sleep 600', 'sleep');
    const { bytesTyped } = await failure(resultOf(shell, 'echo hi'), world.busyCode);
    assert.deepEqual([bytesTyped, shell.foreground().command], [0, 'sleep']);
  });
}
