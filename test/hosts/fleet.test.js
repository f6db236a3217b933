import assert from 'node:assert/strict';
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { arbitraryBytes, KiB, MiB } from '../support/payload.js';
import { fails, grant, json, onpts, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged, SANDBOX, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { slowSshCommand, sshCommand, standInSsh } from '../support/sshd.js';
import { directoryOf, kill, processes, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

privileged('over ssh', ['sshd', 'ssh', 'sudo'], () => {
  let ssh;
  before(async () => (ssh = await sshCommand()));
  const remote = (host, args, options) => onpts(['-H', host, ...args], { ...options, env: { ONPTS_SSH: ssh } });

  it('brings 1 MiB of arbitrary bytes, and leaves nothing behind', async () => {
    const reader = await Reader.start();
    await succeedsQuietly(remote('one', [reader.number], { input: arbitraryBytes(MiB) }));
    await reader.assertReceived(arbitraryBytes(MiB));
    await until(() => !processes().some(({ args, command }) => args === 'perl ' || command === 'ssh'));
  });

  for (const [title, prepare] of [
    ["that host's helper", () => grant('alice')],
    ['passwordless sudo', () => sudoRule('alice ALL = (root) NOPASSWD: ALL')],
  ]) {
    it(`types for a user through ${title}, under her policy`, async () => {
      await prepare();
      const [own, roots, shell] = [
        await Reader.start({ user: 'alice' }),
        await Reader.start({ owner: 'alice' }),
        await Terminal.shell('bash', { user: 'alice' }),
      ];
      await succeedsQuietly(remote('alice@one', [own.number, 'text']));
      await fails(
        remote('alice@one', [roots.number, 'text']),
        1,
        /^Permission denied.*has effective uid 0.* \(alice@one\)/,
      );
      await own.assertReceived('text\n');
      await roots.assertReceived('');
      await succeedsQuietly(remote('alice@one', ['cd', '--wait', 'idle', '/usr']));
      assert.equal(directoryOf(shell.leader.pid).toString(), '/usr');
      assert.ok((await json(remote('alice@one', ['doctor', '--json']))).ok);
    });
  }

  it('lists for any other user, and says what typing lacks', async () => {
    const reader = await Reader.start({ user: 'bob' });
    assert.deepEqual(
      (await json(remote('bob@one', ['list', '--json']))).map(({ host, name }) => [host, name]),
      [['bob@one', reader.name]],
    );
    await fails(remote('bob@one', [reader.number, 'text']), 1, /neither the helper nor passwordless sudo/);
    await reader.assertReceived('');
  });

  it('aims by file and shows a terminal', async () => {
    const reader = await Reader.start();
    await succeedsQuietly(remote('one', ['keys', `file:${reader.directory}/out`, 'Enter']));
    await reader.assertReceived('\r');
    assert.match(await succeeds(remote('one', ['show', reader.number])), /on one\n[^]*raw mode/);
  });

  it('names a dead host and goes on with the rest, more of them than run at once', async () => {
    const reader = await Reader.start();
    const hosts = ['dead', ...Array.from({ length: 10 }, (_, index) => `h${index}`)].join();
    await fails(remote(hosts, [reader.number], { input: 'text\n' }), 3, /Cannot connect: .*refused.* \(dead\)/);
    await reader.assertReceived('text\n'.repeat(10));
    const { stdout } = await fails(remote('one,dead,two', ['list']), 3, /\(dead\)/);
    assert.match(stdout, /^HOST .*\none +pts\/0 .*\ntwo +pts\/0 /);
    assert.deepEqual(
      (await json(remote('one,dead', ['doctor', '--json']), 3)).map(({ ok }) => ok),
      [true, false],
    );
    await fails(remote('dead', ['list']), 1, /\(dead\)/);
  });

  it('brings 100 KiB to a slow reader over a slow link', async () => {
    const reader = await Reader.start({ slow: true });
    const env = { ONPTS_SSH: await slowSshCommand(10) };
    await succeedsQuietly(onpts(['-H', 'far', reader.number], { env, input: arbitraryBytes(100 * KiB) }));
    await reader.assertReceived(arbitraryBytes(100 * KiB));
  });

  it('does not wait for ssh to leave', async () => {
    const stopped = join(scratchDirectory(), 'stopped');
    const ONPTS_SSH = standInSsh(`trap ': >${stopped}' TERM; /bin/sh -c "$4"; sleep 601 & wait; exit`);
    await json(onpts(['list', '--json', '-H', 'one'], { env: { ONPTS_SSH } }));
    const { pid } = await until(() => processes().find(({ args }) => args === 'sleep 601 '));
    assert.ok(!existsSync(stopped));
    kill(pid);
  });

  it('is not harmed by a noisy rc file', async () => {
    const rc = `${SANDBOX}/home/carol/.bashrc`;
    writeFileSync(rc, "echo Welcome; printf '\\0\\0\\0\\377onpts'; echo warning >&2\n");
    afterTest(() => rmSync(rc));
    await Reader.start({ user: 'carol' });
    assert.equal((await json(remote('carol@one', ['list', '--json']))).length, 1);
  });

  it('passes neither text nor host names through a shell', async () => {
    const reader = await Reader.start();
    const trap = join(scratchDirectory(), 'sprung');
    const text = `$(touch ${trap})'; touch ${trap}; '`;
    for (const host of [`-oProxyCommand=touch ${trap}`, `one;touch ${trap}`, text, 'one,', 'a@-b']) {
      await fails(onpts([`--host=${host}`, reader.number, 'no'], { env: { ONPTS_SSH: ssh } }), 1, /is not a host name/);
    }
    await succeedsQuietly(remote('one', [reader.number, text]));
    await reader.assertReceived(`${text}\n`);
    assert.ok(!existsSync(trap));
  });
});
