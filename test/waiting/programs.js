// Programs that have a socket or an event loop, and are no relays.
import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { send } from '../../src/index.ts';
import { afterTest } from '../support/cleanup.js';
import { contentOf } from '../support/programs.js';
import { fails, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { conda, needing, scratchDirectory } from '../support/sandbox.js';
import { processes, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { untilEditing } from './line-editors.js';

const NUSHELL = conda('nushell-0.111.0', 'nu');
const IPYTHON = '/usr/bin/ipython3';
const POSTGRES = (existsSync('/usr/lib/postgresql') ? readdirSync('/usr/lib/postgresql') : ['none']).map(
  (version) => `/usr/lib/postgresql/${version}/bin`,
)[0];

/** Each `slow` command takes a while inside the program itself, and then makes the file that it is given. */
const PROGRAMS = {
  IPython: {
    needs: [IPYTHON],
    name: 'ipython3',
    start: () => [IPYTHON, '--no-banner'],
    prompt: 'In [',
    slow: (file) => `import asyncio; await asyncio.sleep(0.5); open('${file}', 'w').close()`,
  },
  sqlite3: {
    needs: ['sqlite3'],
    start: () => ['sqlite3'],
    prompt: 'sqlite> ',
    slow: (file) =>
      `with recursive n(i) as (select 1 union all select i + 1 from n limit 5e5) select writefile('${file}', count(*)) from n;`,
  },
  psql: {
    needs: ['psql', `${POSTGRES}/initdb`],
    start: async (cwd) => ['psql', '-X', '-P', 'pager=off', '-h', await postgresServer(cwd), '-U', 'alice', 'postgres'],
    prompt: 'postgres=# ',
    slow: (file) => `select pg_sleep(0.5) \\; copy (select 1) to '${file}';`,
  },
  nushell: {
    needs: [NUSHELL],
    name: 'nu',
    start: () => [NUSHELL, '--no-history', '-e', 'print started'],
    prompt: /started[^]*> /,
    slow: (file) => `sleep 500ms; touch ${file}`,
  },
  xonsh: {
    needs: ['xonsh'],
    start: () => ['xonsh', '--no-rc', '-DPROMPT=ready>'],
    prompt: 'ready>',
    slow: (file) => `import time; time.sleep(0.5); open('${file}', 'w').close()`,
  },
  elvish: {
    needs: ['elvish'],
    start: () => ['elvish', '-norc'],
    prompt: '#',
    slow: (file) => `sleep 0.5; echo >${file}`,
  },
};

async function started(title) {
  const { start, prompt } = PROGRAMS[title];
  const cwd = scratchDirectory();
  const terminal = await Terminal.running(await start(cwd), { cwd, env: { HOME: cwd } });
  await untilEditing(terminal, prompt);
  return { terminal, cwd };
}

export function waitsForProgram(title) {
  const { needs, name = title, slow } = PROGRAMS[title];
  needing(...needs).it(`waits for a slow command in ${title}, also behind another`, async () => {
    const { terminal, cwd } = await started(title);
    const [first, second, third] = ['first', 'second', 'third'].map((file) => join(cwd, file));
    await succeedsQuietly(onpts(['--when', `cmd:${name}`, '--wait', '--timeout', '30', terminal.name, slow(first)]));
    assert.ok(existsSync(first));
    await succeedsQuietly(onpts([terminal.name, slow(second)]));
    await succeedsQuietly(onpts(['--when', `cmd:${name}`, '--wait', '--timeout', '30', terminal.name, slow(third)]));
    assert.ok(existsSync(third));
  });
}

export function knowsShell(title) {
  const { needs, name = title, slow } = PROGRAMS[title];
  needing(...needs).it(`sees the prompt of ${title}, and cd and run say that they do not know that shell`, async () => {
    const { terminal, cwd } = await started(title);
    const typeWhenIdle = (...args) => succeedsQuietly(onpts(['--when', 'idle', '--timeout', '30', ...args]));
    await typeWhenIdle(terminal.name, slow('first'));
    await typeWhenIdle('--wait', terminal.name, 'touch second');
    assert.deepEqual([existsSync(join(cwd, 'first')), existsSync(join(cwd, 'second'))], [true, true]);
    await succeedsQuietly(onpts(['--wait', 'idle', slow('third')]));
    assert.ok(existsSync(join(cwd, 'third')));

    await fails(onpts(['cd', terminal.name, '/usr/share']), 1, new RegExp(`does not know that shell.*${name}`));
    await fails(onpts(['run', terminal.name, 'ls /usr/share']), 125, /does not know that shell/);
    await succeedsQuietly(onpts([terminal.name, 'cat']));
    await until(() => processes().some(({ command }) => command === 'cat'));
    await fails(onpts(['idle', 'touch fourth']), 1, /No other terminal matches idle/);
    assert.ok(!/share|fourth/.test(terminal.screen));
  });
}

export function tellsNushellsWaitsApart() {
  needing(NUSHELL).it('exits 4 at a question of nushell, and 0 for its answer', async () => {
    const { terminal, cwd } = await started('nushell');
    await fails(onpts(['--wait', terminal.name, 'input | save answer']), 4, /nu asks for more input/);
    await succeedsQuietly(onpts(['--wait', '--enter', terminal.name, 'yes']));
    assert.equal(contentOf(join(cwd, 'answer')), 'yes');
  });

  needing(NUSHELL).it('does not take nushell for idle while it holds a line that may be a paste', async () => {
    const { terminal, cwd } = await started('nushell');
    await send(terminal.name, 'sleep 300ms; touch done');
    await send(terminal.name, '', { when: 'idle', dryRun: true });
    assert.ok(existsSync(join(cwd, 'done')));
  });

  needing(NUSHELL).it('returns in a nushell that was still asking where the cursor is', async () => {
    const cwd = scratchDirectory();
    const terminal = await Terminal.running(PROGRAMS.nushell.start(), { cwd, env: { HOME: cwd } });
    await terminal.shows('\x1b[6n');
    await until(() => terminal.foreground()?.state === 'S');
    let editing;
    const onProgress = (bytes) => bytes > 0 && (editing ??= untilEditing(terminal, 'touch'));
    await send(terminal.name, 'sleep 300ms; touch done', { wait: true, onProgress });
    await editing;
    assert.ok(existsSync(join(cwd, 'done')));
  });
}

/** The directory of its socket. It listens on no port. */
async function postgresServer(directory) {
  const data = join(directory, 'data');
  await succeeds(run([`${POSTGRES}/initdb`, '--no-sync', '--auth=trust', data], { user: 'alice' }));
  const server = run([`${POSTGRES}/postgres`, '-D', data, '-k', directory, '-h', ''], { user: 'alice' });
  afterTest(async () => {
    server.child.kill('SIGQUIT');
    await server;
  });
  await until(() => server.output.stderr.includes('ready to accept connections'));
  return directory;
}
