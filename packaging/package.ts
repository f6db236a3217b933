// Writes every package to release/, from what is built in dist/.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { VERSION } from '../src/core/version.ts';
import { buildDeb } from './deb/build.ts';
import { buildIps, buildTarball } from './illumos.ts';
import { buildRpm } from './rpm/build.ts';
import { BUNDLED_NODE, fetchNode } from './runtime.ts';
import { template, tool, Tree } from './tree.ts';

process.chdir(`${import.meta.dirname}/..`);
process.umask(0o022);
const release = new Tree(resolve('release'));
rmSync(release.root, { recursive: true, force: true });
mkdirSync(release.root);
const work = mkdtempSync(join(tmpdir(), 'onpts-package-'));

try {
  tool('npm', ['pack', '--silent', '--pack-destination', release.root]);
  buildTarball(new Tree(join(work, 'tarball')), release.root);
  buildIps(new Tree(join(release.root, 'proto')), release.root);
  const runtime = fetchNode(BUNDLED_NODE, join(work, 'node'));
  await buildDeb(new Tree(join(work, 'deb')), runtime, release.root);
  await buildRpm(new Tree(join(work, 'rpm')), runtime, release.root);
  release.write('onpts.yml', template('ansible/onpts.yml', { VERSION }));

  const files = release.entries().flatMap(({ path, stats }) => (stats.isFile() ? [path] : []));
  release.write('SHA256SUMS', tool('sha256sum', files, { cwd: release.root }));
  console.log(
    [...files.filter((path) => !path.startsWith('proto/')), 'proto/', 'SHA256SUMS']
      .map((path) => `release/${path}`)
      .join('\n'),
  );
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
} finally {
  rmSync(work, { recursive: true, force: true });
}
