import assert from 'node:assert/strict';
import { afterTest } from '../support/cleanup.js';
import { arbitraryBytes, MiB } from '../support/payload.js';
import { fails, grant, json, onpts, succeeds } from '../support/run.js';
import { privileged, PROJECT } from '../support/sandbox.js';
import { sshCommand, standInSsh } from '../support/sshd.js';
import { assertSameBytes, kill, processes, Reader } from '../support/terminal.js';
import { sleep, until } from '../support/until.js';

privileged('a faulty connection', ['sshd', 'ssh', 'sudo'], () => {
  let ssh;
  before(async () => (ssh = await sshCommand()));
  // --timeout alone would bound the login too, which is slow on a busy machine.
  const remote = (host, args, { relay, ...options } = {}) =>
    onpts(['-H', host, '--connect-timeout', '60', ...args], {
      ...options,
      env: { ONPTS_SSH: relay ? `node ${PROJECT}/test/support/relay.js ${relay} ${ssh}` : ssh },
    });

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

  it('times out on a silent host', async () => {
    const reader = await Reader.start();
    const env = { ONPTS_SSH: standInSsh('[ $3 != silent ] || exec sleep 600') };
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
    await until(
      () => reader.received().length > 0,
      () => `the first bytes: ${sending.output.stderr}`,
    );
    sending.child.kill('SIGSTOP');
    await sleep(2500);
    sending.child.kill('SIGCONT');
    await succeeds(sending);
    await reader.assertReceived(arbitraryBytes(MiB));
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
