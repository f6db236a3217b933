// A terminal stays the same through chmod, and is never confused with the next one of its number.
import assert from 'node:assert/strict';
import { chmodSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { localAgentHost } from '../../src/hosts/agent/local-agent.ts';
import { localHost } from '../../src/hosts/local.ts';
import { send } from '../../src/operations/send/send.ts';
import { grantForSuite } from '../support/installation.js';
import { loadSource } from '../support/load-source.js';
import { failure } from '../support/outcome.js';
import { bash, fails, grant, run, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';
import { kill, Reader, Terminal } from '../support/terminal.js';
import { sleep, until } from '../support/until.js';
import { successorOf } from './successor.js';

const SENDERS = [
  ['root', ['onpts'], 'root'],
  ['the agent', ['onpts-agent'], 'root'],
  ['the helper', ['onpts', '--via', 'helper'], 'alice'],
];

privileged("a terminal's identity", ['sudo', 'mesg', 'perl'], () => {
  for (const [title, command, user] of SENDERS) {
    describe(`by ${title}`, () => {
      if (user !== 'root') grantForSuite(user);
      const onpts = (...args) => run([...command, ...args], { user });

      async function waitingFor(shell) {
        await shell.launch('cat');
        const sending = onpts('--when', 'idle', shell.number, 'echo typed $((6*7))');
        await until(() => sending.output.stderr.includes('Waiting'));
        return { sending };
      }

      it('lasts through "mesg n" during --wait', async () => {
        const cwd = scratchDirectory();
        const shell = await Terminal.shell('bash', { user: 'alice', cwd });
        await succeeds(onpts('--wait', shell.number, 'mesg n; sleep 1.2; mesg y; sleep 0.2; touch done'));
        assert.ok(existsSync(join(cwd, 'done')));
      });

      it('lasts through a chmod during --when', async () => {
        const shell = await Terminal.shell('bash', { user: 'alice' });
        const { sending } = await waitingFor(shell);
        chmodSync(shell.path, 0o600);
        shell.press('\x04');
        await succeeds(sending);
        await shell.shows('typed 42');
      });

      it('does not go over to the next terminal during --when', async () => {
        const shell = await Terminal.shell('bash', { user: 'alice' });
        const { sending } = await waitingFor(shell);
        // Stopped, it cannot see the moment when no terminal has that number.
        kill(sending.child.pid, 'SIGSTOP');
        const next = await successorOf(shell, () => Terminal.shell('bash', { user: 'alice' }));
        kill(sending.child.pid, 'SIGCONT');
        await fails(sending, 1, /hung up/);
        await next.assertNeverShows('typed');
      });

      it('lasts while the permissions change all the time', async () => {
        const reader = await Reader.start({ user: 'alice' });
        const changing = `chmod(0600 + 16 * (++$n % 2), '${reader.path}'), select(undef, undef, undef, 0.001) while 1`;
        run(['perl', '-e', changing]);
        for (const target of [reader.number, 'cmd:cat']) await succeedsQuietly(onpts(target, 'text'));
        await reader.assertReceived('text\ntext\n');
      });
    });
  }

  for (const [title, connect] of [
    ['natively', () => localHost(true)],
    ['by the agent, which knows a ctime only to the second', localAgentHost],
  ]) {
    describe(`between the look and the open, ${title}`, () => {
      /** A host that lets `change` happen just before it opens the terminal for typing. */
      async function changingBeforeOpen(terminal, change) {
        const host = await connect();
        const isForTyping = (path, flags) => path === terminal.path && (flags & 3) !== 0;
        let changed;
        const open = async (...args) => {
          if (isForTyping(...args)) await (changed ??= change());
          return host.open(...args);
        };
        return { reach: async () => ({ ...host, open }), via: 'root' };
      }

      it('lasts through a chmod', async () => {
        const reader = await Reader.start({ user: 'alice' });
        const chmod = () => sleep(1100).then(() => chmodSync(reader.path, 0o600));
        await send(reader.name, 'text', await changingBeforeOpen(reader, chmod));
        await reader.assertReceived('text\n');
      });

      it('does not go over to the next terminal', async () => {
        const reader = await Reader.start({ user: 'alice' });
        let next;
        const change = async () => (next = await successorOf(reader, () => Reader.start({ user: 'alice' })));
        await failure(send(reader.name, 'text', await changingBeforeOpen(reader, change)), 'HANGUP', /hung up/);
        await next.assertReceived('');
      });
    });
  }

  it('does not go over to the next terminal while the helper is on its way to open it', async () => {
    await grant('alice');
    const reader = await Reader.start({ user: 'alice' });
    const gate = join(scratchDirectory(), 'gate');
    const slowStart = `mkfifo ${gate}; sed -i '2i touch ${gate}.reached; read _ <${gate}' /opt/onpts/helper`;
    await succeeds(bash(slowStart));
    const sending = run(['onpts', '--via', 'helper', reader.number, 'text'], { user: 'alice' });
    await until(() => existsSync(`${gate}.reached`));
    const next = await successorOf(reader, () => Reader.start({ user: 'alice' }));
    await succeeds(bash(`echo >${gate}`));
    await fails(sending, 1, /hung up/);
    await next.assertReceived('');
  });

  it('leaves no descriptor open in a program that uses the library', async () => {
    await loadSource();
    const reader = await Reader.start();
    const countAfterSend = async (target) => (await send(target, 'x'), readdirSync('/proc/self/fd').length);
    const first = await countAfterSend('cmd:cat');
    assert.deepEqual([await countAfterSend(reader.name), await countAfterSend('cmd:cat')], [first, first]);
  });
});
