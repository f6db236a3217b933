// Checks what "npm run package" wrote. Too slow for "npm test", so it has a command of its own.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { BUNDLED_NODE, fetchNode } from '../../packaging/runtime.ts';
import { Tree } from '../../packaging/tree.ts';
import { afterTest } from '../support/cleanup.js';
import { assertMainJob } from '../support/main-job.js';
import { arbitraryBytes, MiB } from '../support/payload.js';
import { bash, run, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged, SANDBOX, scratchDirectory } from '../support/sandbox.js';
import { Reader } from '../support/terminal.js';
import { RELEASE, released } from './release.js';

privileged('the packages', ['rpm', 'rpm2cpio', 'cpio', 'lintian', 'man'], function () {
  this.timeout(600_000);

  it('all match their checksums', async () => {
    const checked = await succeeds(run(['sha256sum', '--check', 'SHA256SUMS'], { cwd: RELEASE }));
    for (const suffix of ['.deb', '.rpm', '.tgz', '.tar.gz', '.p5m', '.yml'])
      assert.ok(checked.includes(`${suffix}: OK`), suffix);
  });

  it('give lintian no error', async () => {
    await succeeds(run(['lintian', '--allow-root', '--fail-on', 'error', released('.deb')]));
  });

  it("run the main job from the .rpm's payload, with no other Node", async () => {
    const cwd = scratchDirectory();
    await succeeds(bash(`rpm2cpio ${released('.rpm')} | cpio -id`, { cwd }));
    const overlay = `mount -t overlay -o lowerdir=${cwd}/usr:/usr overlay /usr; exec /usr/bin/onpts "$@"`;
    const diagnosis = await assertMainJob(['unshare', '--mount', 'sh', '-ec', overlay, 'sh']);
    assert.ok(diagnosis.includes(`Node v${BUNDLED_NODE}`) && diagnosis.includes('through koffi'), diagnosis);

    assert.match(readFileSync(`${cwd}/usr/share/licenses/onpts/LICENSE`, 'utf8'), /@oclif\/core[^]*koffi[^]*Node\.js/);
    const manual = await run(['man', '--warnings', '--local-file', `${cwd}/usr/share/man/man1/onpts.1.gz`]);
    assert.match(manual.stdout, /--no-newline[^]*EXIT STATUS[^]*EXAMPLES[^]*SECURITY/);
    assert.equal(manual.stderr, '');
  });

  it('have an IPS manifest that agrees with its proto area', () => {
    const proto = new Tree(join(RELEASE, 'proto'));
    const manifest = readFileSync(released('.p5m'), 'utf8');
    const actions = [...manifest.matchAll(/^(file|link) .*path=(\S+) .*(?:mode|target)=(\S+)$/gm)].map((match) =>
      match.slice(1),
    );
    const present = proto
      .entries()
      .filter(({ stats }) => !stats.isDirectory())
      .map(({ path, stats }) =>
        stats.isFile()
          ? ['file', path, `0${(stats.mode & 0o777).toString(8)}`]
          : ['link', path, readlinkSync(join(proto.root, path))],
      );
    assert.deepEqual(actions, present);
    for (const [, payload] of manifest.matchAll(/^(?:file|license) (\S+)/gm))
      assert.ok(statSync(join(proto.root, payload)).isFile());
    assert.match(manifest, /^set name=pkg.fmri value=pkg:\/[\w/]+@(0|[1-9]\d*)(\.(0|[1-9]\d*))*$/m);
  });

  it("have no binary for illumos, whose tarball runs with the system's Node and Perl", async () => {
    const cwd = scratchDirectory();
    await succeeds(run(['tar', '-xzf', released('.tar.gz')], { cwd }));
    for (const tree of [new Tree(cwd), new Tree(join(RELEASE, 'proto'))]) {
      for (const { path, stats } of tree.entries())
        assert.ok(!stats.isFile() || !readFileSync(join(tree.root, path)).includes(0), path);
    }
    assert.match(await assertMainJob([join(cwd, readdirSync(cwd)[0], 'bin/onpts')]), /the Perl agent/);
  });
});

privileged('later releases of Node', ['npm', 'sudo'], function () {
  this.timeout(600_000);

  for (const major of ['22', '24']) {
    it(`run the main job as root and through the helper: Node ${major}`, async () => {
      process.env.npm_config_cache = `${SANDBOX}/npm-cache`;
      const command = [join(fetchNode(major, scratchDirectory()), 'bin/node'), `${SANDBOX}/bin/onpts`];
      assert.match(await assertMainJob(command), new RegExp(`Node v${major}\\.[^]*through koffi`));
      afterTest(() => succeeds(run([...command, 'setup', '--remove'])));
      await succeeds(run([...command, 'setup', '--user', 'alice']));
      await assertMainJob(command, 'alice');

      // A long stream sets a V8 flag, and V8 complains of one that it does not know.
      const reader = await Reader.start();
      await succeedsQuietly(run([...command, reader.number], { input: arbitraryBytes(MiB) }));
      await reader.assertReceived(arbitraryBytes(MiB));
    });
  }
});

privileged(
  'the tarball that was built here',
  ['npm', 'qemu-aarch64', '/usr/aarch64-linux-gnu/lib/libstdc++.so.6'],
  function () {
    this.timeout(600_000);

    it('runs under Node 20 for arm64, which would crash on its code cache', async () => {
      process.env.npm_config_cache = `${SANDBOX}/npm-cache`;
      const cwd = scratchDirectory();
      await succeeds(run(['tar', '-xzf', released('.tgz')], { cwd }));
      // The very version that made the cache, since V8 would ignore that of any other.
      const node = join(fetchNode(process.versions.node, scratchDirectory(), 'arm64'), 'bin/node');
      const command = ['qemu-aarch64', '-L', '/usr/aarch64-linux-gnu', node, `${cwd}/package/dist/onpts.cjs`];
      const reader = await Reader.start();
      await succeedsQuietly(run([...command, reader.number, 'text']));
      await reader.assertReceived('text\n');
    });
  },
);
