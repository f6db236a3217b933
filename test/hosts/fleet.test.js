import assert from 'node:assert/strict';
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { arbitraryBytes, MiB } from '../support/payload.js';
import { bash, fails, grant, json, onpts, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged, PROJECT, SANDBOX, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { assertSameBytes, directoryOf, kill, processes, Reader, Terminal } from '../support/terminal.js';
import { sleep, until } from '../support/until.js';

privileged('over ssh', ['sshd', 'ssh', 'sudo'], () => {
  let ssh;
  before(async () => (ssh = await sshCommand()));
  const remote = (host, args, { relay, ...options } = {}) =>
    onpts(['-H', host, ...args], {
      ...options,
      env: { ONPTS_SSH: relay ? `node ${PROJECT}/test/support/relay.js ${relay} ${ssh}` : ssh },
    });

  it('brings 1 MiB of arbitrary bytes, and leaves nothing behind', async () => {
    const reader = await Reader.start();
    await succeedsQuietly(remote('one', [reader.number], { input: arbitraryBytes(MiB) }));
    await reader.assertReceived(arbitraryBytes(MiB));
    await until(() => !processes().some(({ args, command }) => args === 'perl ' || command === 'ssh'));
  });

  for (const [title, host, prepare] of [
    ['root', 'one', () => {}],
    ['a user with the helper', 'alice@one', () => grant('alice')],
  ]) {
    it(`takes at most 12 round trips for a short send by ${title}, however many processes run`, async () => {
      await prepare();
      const reader = await Reader.start({ user: 'alice' });
      const crowd = bash('for i in $(seq 300); do sleep 600 & done; echo started; wait');
      await until(() => crowd.output.stdout);
      const counts = join(scratchDirectory(), 'counts');
      await succeedsQuietly(remote(host, [reader.number, 'text'], { relay: `count ${counts}` }));
      await reader.assertReceived('text\n');
      const roundTrips = readFileSync(counts, 'utf8').trim().split('\n').length;
      assert.ok(roundTrips >= 3 && roundTrips <= 12, `${roundTrips} round trips`);
    });
  }

  for (const [title, relay, options, host] of [
    ['is cut', 'cut 200000', [], 'one'],
    ['falls silent', 'freeze 200000', ['--timeout', '3'], 'one'],
    ['to the helper is cut', 'cut 200000', [], 'alice@one'],
    ['to the helper falls silent', 'freeze 200000', ['--timeout', '3'], 'alice@one'],
  ]) {
    it(`claims no byte that it cannot vouch for when the connection ${title}`, async () => {
      if (host !== 'one') await grant('alice');
      const reader = await Reader.start({ user: 'alice' });
      const { results } = await json(
        remote(host, ['--json', ...options, reader.number], { relay, input: arbitraryBytes(MiB) }),
        3,
      );
      const [{ bytesTyped, error }] = results;
      await until(() => !processes().some(({ args }) => args === 'perl ' || args.includes('helper.cjs')));
      const received = await reader.allReceived();
      const uncertain = Number(/Up to (\d+) more/.exec(error.message)?.[1] ?? 0);
      assert.ok(
        bytesTyped > 0 && bytesTyped <= received.length && received.length <= bytesTyped + uncertain,
        `${received.length}: ${JSON.stringify(results)}`,
      );
      assertSameBytes(received, arbitraryBytes(received.length));
    });
  }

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

  it('times out on a silent host', async () => {
    const reader = await Reader.start();
    const env = { ONPTS_SSH: `f() { [ "$3" != silent ] || exec sleep 600; exec ${ssh} "$@"; }; f` };
    await fails(
      onpts(['-H', 'silent,one', '--timeout', '3', reader.number, 'text'], { env }),
      3,
      /no answer for 3 s\. \(silent\)/,
    );
    await reader.assertReceived('text\n');
  });

  it('notices a connection that dies while the helper rightly says nothing', async () => {
    await grant('alice');
    const reader = await Reader.start({ user: 'alice', held: true });
    const sending = remote('alice@one', ['--timeout', '3', reader.number], { input: arbitraryBytes(9000) });
    await until(async () => (await json(onpts(['show', '--json', reader.number]))).unreadBytes > 0);
    const { pid } = processes().find(({ command }) => command === 'ssh');
    kill(pid, 'SIGSTOP');
    afterTest(() => kill(pid));
    await fails(sending, 3, /no answer for 3 s[^]*may have been typed/);
  });

  it('goes on after a pause longer than the timeout', async () => {
    const reader = await Reader.start();
    const sending = remote('one', ['--timeout', '2', reader.number], { input: arbitraryBytes(MiB) });
    await until(() => reader.received().length > 0);
    sending.child.kill('SIGSTOP');
    await sleep(2500);
    sending.child.kill('SIGCONT');
    await succeeds(sending);
    await reader.assertReceived(arbitraryBytes(MiB));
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

  for (const [title, answer, message] of [
    ['an enormous message', '\\377\\377\\377\\377', /makes no sense/],
    ['a greeting without its facts', '\\0\\0\\0\\11\\0\\0\\0\\5reply', /makes no sense/],
  ]) {
    it(`survives a host that answers with ${title}`, async () => {
      const env = { ONPTS_SSH: `printf '\\0onpts agent\\0${answer}'; exec cat >/dev/null; :` };
      await fails(onpts(['-H', 'odd', 'list'], { env }), 1, message);
    });
  }
});
