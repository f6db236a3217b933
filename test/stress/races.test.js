// Races that the stress run meets only by chance, with their timing pinned.
import assert from 'node:assert/strict';
import { createBackend } from '../../src/backends/linux/index.ts';
import { O_NOCTTY, O_RDWR, O_WRONLY, SENDER_MARK } from '../../src/backends/linux/abi.ts';
import { localHost } from '../../src/hosts/local.ts';
import { run } from '../support/run.js';
import { privileged } from '../support/sandbox.js';
import { Reader } from '../support/terminal.js';
import { until } from '../support/until.js';

/** Whether a scan counts a process that opened the terminal as T, and runs `change` once its descriptors are listed. */
async function countsAsHolder(flags, change) {
  const reader = await Reader.start({ user: 'alice' });
  const script = `$| = 1; sysopen T, $ARGV[0], $ARGV[1] or die; print "open"; <STDIN>; ${change}; print "changed"; <STDIN>`;
  const holder = run(['perl', '-e', script, reader.path, flags | O_NOCTTY], { input: 'open' });
  await until(() => holder.output.stdout === 'open');

  const host = await localHost(true);
  async function readFiles(paths) {
    if (paths.some((path) => path.includes('/fdinfo/'))) {
      holder.child.stdin.write('\n');
      await until(() => holder.output.stdout === 'openchanged');
    }
    return host.readFiles(paths);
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
  assert.equal(holder.output.stdout, 'openchanged');
  return entries.find(({ pid }) => pid === holder.child.pid).holds.includes(reader.name);
}

privileged('a descriptor that changes during the scan', ['perl'], () => {
  it('does not count a sender that has finished and uses the number for another file', async () => {
    assert.equal(await countsAsHolder(O_WRONLY | SENDER_MARK, 'close T; open OTHER, "/dev/null"'), false);
  });

  it('counts a reader that moves the terminal to another number', async () => {
    assert.equal(await countsAsHolder(O_RDWR, 'open MOVED, "+<&T"; close T'), true);
  });

  it('counts a sender that opens the terminal for reading too', async () => {
    assert.equal(await countsAsHolder(O_WRONLY | SENDER_MARK, `sysopen OTHER, $ARGV[0], ${O_NOCTTY}`), true);
  });
});
