import assert from 'node:assert/strict';
import { cpSync, existsSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { assertMainJob } from '../support/main-job.js';
import { run, succeeds } from '../support/run.js';
import { privileged, PROJECT, SANDBOX, scratchDirectory } from '../support/sandbox.js';

// With the caller's npm settings, but a cache of its own.
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/.test(name))),
  npm_config_cache: `${SANDBOX}/npm-cache`,
};
const npm = (cwd, ...args) => succeeds(run(['npm', ...args], { cwd, env }));

/** The project's files, as a new clone has them. */
function bareCopy() {
  const copy = scratchDirectory();
  cpSync(PROJECT, copy, {
    recursive: true,
    filter: (path) => !['node_modules', 'dist', 'release', '.git'].includes(basename(path)),
  });
  return copy;
}

async function assertInstalls(source) {
  const prefix = scratchDirectory();
  await npm(prefix, 'install', '--global', '--prefix', prefix, source);
  const command = join(prefix, 'bin/onpts');
  assert.match(await assertMainJob([command]), /native, through koffi/);
  afterTest(() => succeeds(run([command, 'setup', '--remove'])));
  await succeeds(run([command, 'setup', '--user', 'alice']));
  assert.match(await assertMainJob([command], 'alice'), /ok +route helper/);
  assert.ok(existsSync(join(prefix, 'lib/node_modules/onpts/dist/onpts.1')));
}

privileged('installing with npm', ['npm', 'git', 'sudo'], function () {
  this.timeout(600_000);

  it('runs the demo from a bare clone, and installs from the tarball that it packs', async () => {
    const clone = bareCopy();
    assert.match(await npm(clone, 'run', 'demo'), /demo\$ whoami\n +root\n/);
    const [{ filename, files }] = JSON.parse(await npm(clone, 'pack', '--json', '--foreground-scripts=false'));
    assert.deepEqual(
      files
        .map(({ path }) => path)
        .filter((path) => !path.startsWith('dist/'))
        .sort(),
      ['LICENSE', 'README.md', 'package.json'],
    );
    await assertInstalls(join(clone, filename));
  });

  it('installs from a git URL', async () => {
    const cwd = bareCopy();
    await succeeds(
      run(
        ['sh', '-c', 'git init -q && git add -A && git -c user.name=test -c user.email=test@localhost commit -qm test'],
        { cwd },
      ),
    );
    await assertInstalls(`git+file://${cwd}`);
  });
});
