// Races that the stress run meets only by chance, with their timing pinned.
import assert from 'node:assert/strict';
import { O_NOCTTY, O_PATH, O_RDWR, O_WRONLY, SENDER_MARK } from '../../src/backends/linux/abi.ts';
import { createBackend } from '../../src/backends/linux/index.ts';
import { localHost } from '../../src/hosts/local.ts';
import { run } from '../support/run.js';
import { privileged } from '../support/sandbox.js';
import { Reader } from '../support/terminal.js';
import { until } from '../support/until.js';

/**
 * Whether a scan counts a process that opened the terminal as T. Whenever the scan turns to the descriptors' flags, the
 * process runs the next of `changes`: its `before` ahead of that read, and its `after` behind it.
 */
async function countsAsHolder(flags, ...changes) {
  const reader = await Reader.start({ user: 'alice' });
  const script = `$| = 1; sysopen T, $ARGV[0], $ARGV[1] or die; print "."; while (<STDIN>) { eval; die if $@; print "." }`;
  const holder = run(['perl', '-e', script, reader.path, flags | O_NOCTTY], { input: 'open' });
  await until(() => holder.output.stdout === '.');
  async function perform(code = '') {
    const expected = `${holder.output.stdout}.`;
    holder.child.stdin.write(`${code}\n`);
    await until(() => holder.output.stdout === expected);
  }

  const host = await localHost(true);
  async function readFiles(paths) {
    if (!paths.some((path) => path.includes('/fdinfo/'))) return host.readFiles(paths);
    const { before, after } = changes.shift() ?? {};
    await perform(before);
    const files = await host.readFiles(paths);
    await perform(after);
    return files;
  }
  // A host answers in order, so later calls wait behind the one that is held up.
  let last = Promise.resolve();
  const inOrder =
    (call) =>
    (...args) =>
      (last = last.then(() => call(...args)));
  const { naming, processes } = createBackend({
    ...host,
    readFiles: inOrder(readFiles),
    statDevices: inOrder(host.statDevices),
  });

  const { entries } = await processes.scan({ terminals: [await naming.find(reader.name)], holders: true });
  assert.notEqual(holder.output.stdout, '.');
  return entries.find(({ pid }) => pid === holder.child.pid).holds.includes(reader.name);
}

privileged('a descriptor that changes during the scan', ['perl'], () => {
  it('does not count a sender that has finished and uses the number for another file', async () => {
    assert.equal(await countsAsHolder(O_WRONLY | SENDER_MARK, { before: 'close T; open OTHER, "/dev/null"' }), false);
  });

  it('counts a reader that moves the terminal to another number', async () => {
    assert.equal(await countsAsHolder(O_RDWR, { before: 'open MOVED, "+<&T"; close T' }), true);
  });

  it('counts a sender that opens the terminal for reading too', async () => {
    assert.equal(
      await countsAsHolder(O_WRONLY | SENDER_MARK, { before: `sysopen OTHER, $ARGV[0], ${O_NOCTTY}` }),
      true,
    );
  });

  const flicker = (times) => Array(times).fill({ before: 'close T', after: 'sysopen T, $ARGV[0], $ARGV[1]' });

  it('does not count a sender that names the terminal anew in each burst', async () => {
    assert.equal(await countsAsHolder(O_PATH, ...flicker(6)), false);
  });

  it('counts a process whose descriptor never stays long enough to be told from a reader', async () => {
    assert.equal(await countsAsHolder(O_RDWR, ...flicker(100)), true);
  });
});
