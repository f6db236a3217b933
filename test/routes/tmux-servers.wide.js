// The route tmux with servers that are out of the ordinary, and with long texts.
import assert from 'node:assert/strict';
import { cpSync, existsSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { tmux } from '../support/emulators.js';
import { arbitraryBytes, KiB, MiB } from '../support/payload.js';
import { bash, fails, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { conda, privileged, scratchDirectory, sudoRule, unprivileged } from '../support/sandbox.js';
import { processes, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const bob = (args, options) => onpts(args, { user: 'bob', ...options });
const send = (args, options) => bob(['--via', 'tmux', ...args], options);
const OLD_TMUX = conda('tmux-3.1', 'tmux');

unprivileged('a pane of tmux 3.1 in copy mode, which would hold a paste back', [OLD_TMUX], () => {
  async function inCopyMode(start = (options) => Reader.start(options)) {
    const emulator = tmux('bob', { program: OLD_TMUX });
    const terminal = await start({ emulator });
    emulator.tell('copy-mode');
    return [terminal, () => emulator.tell('send-keys', '-X', 'cancel')];
  }

  it('gets nothing from a send that gives up', async () => {
    const [reader, leave] = await inCopyMode();
    await fails(send(['--timeout', 2, reader.number, 'hello']), 1, /Timed out.*to leave copy mode/);
    leave();
    await reader.assertReceived('');
  });

  it('gets the text once the mode has ended', async () => {
    const [reader, leave] = await inCopyMode();
    const sending = send([reader.number, 'hello']);
    await until(() => /Waiting for the pane of pts\/\d+ to leave copy mode/.test(sending.output.stderr));
    leave();
    await succeeds(sending);
    await reader.assertReceived('hello\n');
  });

  it('does not count a paste that the mode has caught', async () => {
    const emulator = tmux('bob', { program: OLD_TMUX });
    const reader = await Reader.start({ emulator });
    emulator.tell('set-hook', '-g', 'after-paste-buffer', `copy-mode -t ${reader.pane}`);
    const { stdout } = await send(['--json', '--timeout', 2, reader.number, 'hello']);
    const [{ bytesTyped, error }] = JSON.parse(stdout).results;
    assert.equal(bytesTyped, 0);
    assert.match(error.message, /copy mode.*Up to 6 more bytes may have been typed/);
  });

  privileged('when a root shell starts there meanwhile', ['sudo', 'dash'], () => {
    it('is refused, so that the root shell never sees the text', async () => {
      sudoRule('bob ALL = (root) NOPASSWD: /usr/bin/dash');
      const cwd = scratchDirectory();
      const argv = ['sh', '-c', 'until [ -e go ]; do sleep 0.05; done; sudo dash'];
      const [shell, leave] = await inCopyMode((options) => Terminal.running(argv, { ...options, cwd }));
      const sending = send([shell.number, 'touch ran']);
      await until(() => sending.output.stderr.includes('copy mode'));
      writeFileSync(join(cwd, 'go'), '');
      await until(() => processes().some(({ command }) => command === 'dash'));
      leave();
      await fails(sending, 1, /Permission denied/);
      shell.press('touch later\n');
      await until(() => existsSync(join(cwd, 'later')));
      assert.ok(!existsSync(join(cwd, 'ran')));
    });
  });
});

unprivileged("a tmux that needs its user's settings", ['tmux'], () => {
  async function assertReached(options) {
    const reader = await Reader.start({ emulator: tmux('bob', options) });
    await succeedsQuietly(send([reader.number, 'text']));
    await reader.assertReceived('text\n');
  }

  it('is reached though it needs LD_LIBRARY_PATH', async () => {
    const directory = scratchDirectory();
    const installed = (await succeeds(bash('command -v tmux'))).trim();
    const [, name, library] = /(libevent\S+) => (\S+)/.exec(await succeeds(run(['ldd', installed])));
    const alias = name.replace('event', 'EVENT');
    const program = join(directory, 'tmux');
    symlinkSync(library, join(directory, alias));
    writeFileSync(program, readFileSync(installed, 'latin1').replaceAll(name, alias), {
      encoding: 'latin1',
      mode: 0o755,
    });
    await fails(run([program, '-V']), 127, /libEVENT/);
    await assertReached({ program, env: { LD_LIBRARY_PATH: directory } });
  });

  privileged("where the only UTF-8 locale is the user's", ['/usr/lib/locale/C.utf8'], () => {
    it('is reached', async () => {
      const locales = scratchDirectory();
      cpSync('/usr/lib/locale/C.utf8', join(locales, 'sv_SE.utf8'), { recursive: true });
      await succeeds(run(['mount', '--bind', locales, '/usr/lib/locale']));
      afterTest(() => succeeds(run(['umount', '--lazy', '/usr/lib/locale'])));
      await fails(run(['tmux', '-V'], { env: { LC_ALL: 'C' } }), 1, /UTF-8 locale/);
      await assertReached({ env: { LANG: 'sv_SE.UTF-8' } });
    });
  });
});

unprivileged(
  'a live popup',
  ['tmux'],
  () => {
    it('is said to be no pane', async () => {
      const emulator = tmux('bob');
      const pane = await Reader.start({ emulator });
      await Terminal.running(['tmux', '-S', emulator.socket, 'attach'], { user: 'bob' });
      const client = await until(() => emulator.tell('list-clients', '-F', '#{client_name}'));
      const openWindow = (argv) => {
        run(['tmux', '-S', emulator.socket, 'display-popup', '-c', client, ...argv], { user: 'bob' });
        return { hangUp() {} };
      };
      const popup = await Reader.start({ emulator: { user: 'bob', openWindow } });
      await fails(send([popup.number, 'text']), 1, /^pts\/\d+ is no pane of a tmux server of yours/);
      await succeedsQuietly(bob(['--via', 'master', '-n', popup.number, 'mark']));
      await popup.receives('mark');
      await pane.assertReceived('');
    });
  },
  { copiesDescriptors: true },
);

unprivileged('a long text by tmux', ['tmux'], () => {
  const clients = () => processes().filter(({ args }) => args.includes('source-file'));

  it('leaves no client, buffer or file when the sender is killed', async () => {
    const emulator = tmux('bob');
    const reader = await Reader.start({ emulator, program: 'cat >/dev/null' });
    const TMPDIR = scratchDirectory();
    const sending = send([reader.number], { input: Buffer.alloc(64 * MiB), env: { TMPDIR } });
    await until(() => clients().length > 0 && readdirSync(TMPDIR).length > 0);
    sending.child.kill('SIGKILL');
    await until(() => clients().length === 0 && readdirSync(TMPDIR).length === 0);
    assert.equal(emulator.tell('list-buffers'), '');
  });

  it('arrives where no temporary file can be made', async () => {
    const reader = await Reader.start({ emulator: tmux('bob') });
    await succeedsQuietly(send([reader.number], { input: arbitraryBytes(40 * KiB), env: { TMPDIR: '/nonexistent' } }));
    await reader.assertReceived(arbitraryBytes(40 * KiB));
  });
});
