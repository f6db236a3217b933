import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { grant, run, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged, SANDBOX, scratchDirectory } from '../support/sandbox.js';
import { directoryOf, Reader, Terminal } from '../support/terminal.js';

const cwd = `${SANDBOX}/onpts`;

/** Runs a module against the installed package. Whatever the library printed would spoil its JSON. */
async function evaluate(body, user) {
  const source = `import * as onpts from 'onpts'; console.log(JSON.stringify(await (async ({ list, send, keys, cd, OnptsError }) => { ${body} })(onpts)))`;
  const { status, stdout, stderr } = await run(['node', '--input-type=module', '-e', source], { cwd, user });
  assert.deepEqual([status, stderr], [0, '']);
  return JSON.parse(stdout);
}

privileged('the library', ['sudo'], () => {
  it('exports little, and holds no oclif', async () => {
    assert.deepEqual(await evaluate('return Object.keys(onpts)'), [
      'OnptsError',
      'cd',
      'keys',
      'list',
      'read',
      'run',
      'send',
    ]);
    assert.doesNotMatch(readFileSync(`${cwd}/node_modules/onpts/dist/index.js`, 'utf8'), /oclif/);
  });

  for (const user of ['root', 'alice']) {
    it(`lists and sends for ${user}`, async () => {
      if (user !== 'root') await grant(user);
      const reader = await Reader.start({ user });
      const body = `const [{ name }] = await list();
        await send(name, Uint8Array.of(255), { newline: false });
        return send(0, 'text', { input: (async function* () { yield 'a'; yield Buffer.from('b'); })() })`;
      assert.deepEqual(await evaluate(body, user), {
        results: [
          { host: null, name: reader.name, route: user === 'root' ? 'root' : 'helper', bytesTyped: 7, error: null },
        ],
      });
      await reader.assertReceived(Buffer.from('\xfftext\nab', 'latin1'));
    });

    it(`leaves the event loop free for ${user}, and stops at an AbortSignal`, async () => {
      if (user !== 'root') await grant(user);
      const reader = await Reader.start({ user, held: true });
      const body = `const controller = new AbortController();
        const onNotice = () => setTimeout(() => controller.abort());
        return send(0, 'x'.repeat(9000), { signal: controller.signal, onNotice }).catch((error) => [error instanceof OnptsError, error.code, error.results[0].bytesTyped])`;
      const [isOurs, code, bytesTyped] = await evaluate(body, user);
      assert.deepEqual([isOurs, code], [true, 'INTERRUPTED']);
      reader.release();
      await reader.assertReceived('x'.repeat(bytesTyped));
    });
  }

  it('presses keys, moves a shell and types a file', async () => {
    const [reader, shell] = [await Reader.start(), await Terminal.shell()];
    const body = `await keys(0, ['Down', 'C-a'], { cursorKeys: 'application' });
      await send(0, null, { file: '-', input: Uint8Array.of(0x80), encoding: 'windows-1252' });
      return (await cd(1, '/usr', { when: 'idle', wait: true, via: 'root' })).results[0].route`;
    assert.equal(await evaluate(body), 'root');
    await reader.assertReceived('\x1bOB\x01€\n');
    assert.equal(directoryOf(shell.leader.pid).toString(), '/usr');
  });

  it('rejects bad calls with a code, and types nothing', async () => {
    const reader = await Reader.start();
    const body = `const calls = [send(9, 'x'), send('what', 'x'), send(0, 5), send(0, 'x', { timeoutMs: -1 }), send(0, 'x', { signal: AbortSignal.abort() }), list('all'),
      keys(0, 'Up'), cd(0, { wait: true }), send(0, null, { file: 3 }), send(0, null, { file: '/etc/passwd', input: 'x' })];
      return Promise.all(calls.map((call) => call.catch(({ code }) => code)))`;
    assert.deepEqual(await evaluate(body), [
      'NO_SUCH_TERMINAL',
      'USAGE',
      'USAGE',
      'USAGE',
      'INTERRUPTED',
      ...Array(5).fill('USAGE'),
    ]);
    await reader.assertReceived('');
  });

  it('survives an input stream that fails before it is read', async () => {
    const reader = await Reader.start();
    const body = `const input = (await import('node:fs')).createReadStream('/no/such/file');
      return send(0, null, { input }).catch(({ message }) => message)`;
    assert.match(await evaluate(body), /^Cannot read the input: ENOENT/);
    await reader.assertReceived('');
  });

  it('works in a program that esbuild has bundled, with no file beside it', async () => {
    const shell = await Terminal.shell();
    const contents = `import { run } from 'onpts'; run(0, 'echo $((6*7))').then(({ results }) => console.log(results[0].stdout));`;
    for (const format of ['cjs', 'esm']) {
      const outfile = `${scratchDirectory()}/program.${format === 'cjs' ? 'cjs' : 'mjs'}`;
      await build({
        stdin: { contents, resolveDir: cwd },
        bundle: true,
        platform: 'node',
        format,
        outfile,
        logLevel: 'error',
      });
      assert.equal(await succeeds(run(['node', outfile])), '42\n\n');
    }
    await shell.shows('echo $((6*7))');
  });

  it('can be required', async () => {
    const reader = await Reader.start();
    await succeedsQuietly(run(['node', '-e', "require('onpts').send(0, 'text')"], { cwd }));
    await reader.assertReceived('text\n');
  });
});
