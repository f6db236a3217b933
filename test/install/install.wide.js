// A newcomer's first steps, from a copy of the project that has no history and nothing installed.
import assert from 'node:assert/strict';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { assertMainJob } from '../support/main-job.js';
import { bash, run, succeeds } from '../support/run.js';
import {
  as,
  compiled,
  environmentOf,
  needing,
  privileged,
  PROJECT,
  SANDBOX,
  scratchDirectory,
} from '../support/sandbox.js';

/** With the caller's settings for the registry, but the user's own home and cache. */
function envOf(user) {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(npm_|CI$|ONPTS_)/.test(name));
  const { HOME, PATH } = environmentOf(user);
  return { ...Object.fromEntries(inherited), HOME, PATH: `${HOME}/.local/bin:${PATH}:${process.env.PATH}` };
}

/** The project's files, as a source archive has them. */
async function bareCopy(user) {
  const copy = scratchDirectory();
  const isSource = (path) => !['node_modules', 'dist', 'release', '.cache', '.git'].includes(relative(PROJECT, path));
  cpSync(PROJECT, copy, { recursive: true, filter: isSource });
  await succeeds(run(['chown', '-R', user, copy]));
  return copy;
}

async function assertWorks(prefix) {
  const command = join(prefix, 'bin/onpts');
  assert.match(await assertMainJob([command]), /native, through koffi/);
  afterTest(() => succeeds(run([command, 'setup', '--remove'])));
  await succeeds(run([command, 'setup', '--user', 'alice']));
  assert.match(await assertMainJob([command], 'alice'), /ok +route helper/);
}

privileged('installing with npm', ['npm', 'sudo'], function () {
  this.timeout(600_000);

  needing('man', 'tmux', 'cc').it("takes an ordinary user through the README's first steps", async () => {
    const [cwd, env] = [await bareCopy('alice'), envOf('alice')];
    const asAlice = (script) => succeeds(bash(script, { user: 'alice', cwd, env }));
    const shown = /demo\$ whoami\n +alice\n/;
    assert.match(await asAlice('npm run demo'), shown);
    const confined = [compiled('test/support/without-getfd.c'), ...as('alice', ['npm', 'run', 'demo'])];
    assert.match(await succeeds(run(confined, { cwd, env })), shown);

    const readme = readFileSync(`${PROJECT}/README.md`, 'utf8');
    await asAlice(/^npm install .*/m.exec(readme)[0]);
    assert.equal(await asAlice('command -v onpts'), `${env.HOME}/.local/bin/onpts\n`);
    assert.match(await asAlice('man onpts'), /type into a terminal[^]*--no-newline/);
    const installed = `${env.HOME}/.local/lib/node_modules/onpts`;
    for (const [, link] of readme.matchAll(/\]\(([^)#]+)/g)) assert.ok(existsSync(join(installed, link)), link);
    assert.ok(!existsSync(join(installed, 'src')));
    await assertWorks(`${env.HOME}/.local`);

    const tests = run(['node', 'test/run.js', 'test/cli/released-lines.wide.js'], { cwd, env: envOf('root') });
    assert.match(
      await succeeds(tests),
      /0 failed, 1 skipped\n +1 skipped for lack of release 0.2.0 in the git history/,
    );
  });

  needing('git').it('installs from a git URL', async () => {
    const [cwd, prefix] = [await bareCopy('root'), scratchDirectory()];
    const commit = 'git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm test';
    await succeeds(bash(commit, { cwd }));
    const env = { ...envOf('root'), npm_config_cache: `${SANDBOX}/home/alice/.npm` };
    await succeeds(run(['npm', 'install', '--global', '--prefix', prefix, `git+file://${cwd}`], { env }));
    await assertWorks(prefix);
  });
});
