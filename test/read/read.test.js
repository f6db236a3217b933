import assert from 'node:assert/strict';
import { readFileSync, rmSync } from 'node:fs';
import { read } from '../../src/operations/read/read.ts';
import { neovim, paneOf, tmux } from '../emulators/fixtures.js';
import { fails, grant, json, onpts, run, succeeds } from '../support/run.js';
import { needing, privileged, SANDBOX, unprivileged } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { numbered, print, showing, SIZE, stop } from './screens.js';

unprivileged('read', ['tmux'], () => {
  it('takes its options on either side of the target, and gives JSON', async () => {
    const { name } = await showing(await tmux('root', SIZE), `${numbered(1, 9)}\x1b[32mend`);
    assert.equal(await succeeds(onpts(['read', '--scrollback', 'all', name])), `${numbered(1, 9)}end\n`);
    const { results } = await json(onpts(['read', name, '--scrollback', 1, '--ansi', '--json']));
    assert.deepEqual(results, [
      {
        ...{ host: null, name, emulator: 'tmux', text: `${numbered(2, 9)}\x1b[32mend\x1b[0m\n`, ...SIZE },
        ...{ cursor: { row: 7, column: 3 }, alternate: false, error: null },
      },
    ]);
  });

  it('refuses bad options before it looks for the terminal', async () => {
    await fails(
      onpts(['read', '--scrollback', 'lots', 999]),
      1,
      /--scrollback takes a number of rows, or all, not "lots"/,
    );
    await fails(onpts(['read', '--until', '(', 999]), 1, /--until cannot use "\("/);
    for (const scrollback of [-1, 1.5, '3', null]) await assert.rejects(read(999, { scrollback }), { code: 'USAGE' });
  });

  it('reads the terminal that it runs in', async () => {
    const script = 'echo before; text=$(onpts read $(tty)); echo "got $text."; exec sleep 600';
    await (await Terminal.running(['sh', '-c', script], { emulator: await tmux() })).shows('got before.');
  });

  it('names run and tmux where there is no screen, and still prints the other targets', async () => {
    const [plain, pane] = [await Terminal.running(['sleep', '600']), await showing(await tmux(), 'end')];
    const advice = /has no screen that onpts can read.*\n.*"onpts run".*inside tmux/;
    assert.equal((await fails(onpts(['read', plain.name]), 1, advice)).stdout, '');
    assert.equal((await fails(onpts(['read', `${plain.name},${pane.name}`]), 3, advice)).stdout, `${pane.name}: end\n`);
    const { results } = await read(`${pane.name},${plain.name},999999`).catch((error) => error);
    assert.deepEqual(
      results.map(({ text, error }) => text ?? error.code),
      ['end\n', 'NO_SCREEN', 'NO_SUCH_TERMINAL'],
    );
  });

  it('exits 4 when no match appears, even if the pattern backtracks for ever', async () => {
    const { name } = await showing(await tmux(), `${'a'.repeat(60)} end`);
    assert.equal(await succeeds(onpts(['read', '--until', 'a end$', name])), `${'a'.repeat(60)} end\n`);
    await fails(
      onpts(['read', '--until', '^(a+)+$', '--timeout', 0.3, name]),
      4,
      /Timed out after 0.3 s waiting for pts/,
    );
  });

  it('sees a line that scrolls past, and prints no more history than was asked for', async () => {
    const terminal = await showing(await tmux('root', SIZE), 'end\n');
    const waiting = onpts(['read', '--until', '^started$', '--scrollback', 1, terminal.name]);
    await until(() => waiting.output.stderr.includes('Waiting for'), 'the wait');
    await print(terminal, `started\n${numbered(1, 30)}`, '30');
    assert.equal(await succeeds(waiting), numbered(23, 30));
  });

  it('stops at Ctrl-C while tmux hangs', async () => {
    const emulator = await tmux();
    const { name } = await showing(emulator, 'end');
    stop(emulator);
    await assert.rejects(read(name, { signal: AbortSignal.timeout(200) }), { code: 'INTERRUPTED' });
  });

  it('does not take a lost socket for a hang-up', async () => {
    const emulator = await tmux();
    const pane = await paneOf(await showing(emulator, 'end'));
    rmSync(emulator.socket);
    await assert.rejects(pane.read({ scrollback: 0 }, {}), {
      code: 'EMULATOR_FAILED',
      message: /failed: error connecting/,
    });
  });

  it('takes no output of a hook for the screen', async () => {
    const emulator = await tmux();
    const { name } = await showing(emulator, 'end');
    emulator.tell('set-hook', '-g', 'after-capture-pane', 'display -p nonsense');
    await assert.rejects(read(name), { code: 'EMULATOR_FAILED', message: /answer that onpts does not understand/ });
  });

  it("changes nothing in the user's tmux", async () => {
    const emulator = await tmux('root', SIZE);
    const terminal = await showing(emulator, `${numbered(1, 30)}end`);
    const { tell, socket } = emulator;
    await Terminal.running(['tmux', '-S', socket, 'attach'], SIZE);
    await until(() => tell('list-clients'), 'the client');
    tell('set-buffer', 'mine', ';', 'setenv', 'SSH_AUTH_SOCK', '/mine', ';', 'pipe-pane', 'cat >/dev/null');
    tell('copy-mode', ';', 'send-keys', '-X', 'page-up');
    for (const hook of [
      'client-attached',
      'client-detached',
      'client-session-changed',
      'client-resized',
      'pane-mode-changed',
    ])
      tell('set-hook', '-g', hook, `set -ga @fired ${hook}`);
    const pane = '#D #{pane_in_mode} #{scroll_position} #{pane_pipe} #{pane_width} #{pane_height} #{history_size}';
    const session = '#S #{session_attached} #{session_last_attached} #{session_activity}';
    const state = () =>
      [
        ...[['list-panes', '-aF', pane], ['list-sessions', '-F', session], ['list-clients'], ['list-buffers']],
        ...['-g', '-gw', '-s', '-p'].map((scope) => ['show-options', scope]),
        ...[['show-environment'], ['show-environment', '-g'], ['show-hooks', '-g']],
      ].map((command) => tell(...command));

    const before = state();
    const { results } = await read(terminal.name, { scrollback: 'all', ansi: true });
    assert.equal(results[0].text, `${numbered(1, 30)}end\n`);
    await assert.rejects(read(terminal.name, { until: 'never', timeoutMs: 1100 }), { code: 'WAIT_TIMEOUT' });
    assert.deepEqual(state(), before);
  });
});

privileged("read, and other users' screens", ['tmux'], () => {
  const assertBlind = async (running, message) => {
    const { stdout, stderr } = await fails(running, 1, message);
    assert.doesNotMatch(stdout + stderr, /secret/);
  };

  for (const [name, open, program] of [
    ['tmux', tmux, 'tmux'],
    ['neovim', neovim, 'nvim'],
  ]) {
    needing(program).it(`gives a screen of ${name} to its user alone, even if the socket is open to all`, async () => {
      const emulator = await open('alice');
      const terminal = await showing(emulator, 'secret end');
      await succeeds(run(['sh', '-c', 'chmod 777 "$0" "${0%/*}"', emulator.socket]));
      const others = new RegExp(`is in a ${name} of alice's, and onpts reads only your own screens`);
      await assertBlind(onpts(['read', terminal.name], { user: 'bob' }), others);
      await assertBlind(onpts(['read', '--as', 'alice', terminal.name]), others);
      await assertBlind(onpts(['read', terminal.name]), new RegExp(`sudo -u alice onpts read ${terminal.name}$`, 'm'));
      assert.equal((await json(onpts(['list', '--json', terminal.name])))[0].screen, null);
      assert.equal(await succeeds(onpts(['read', terminal.name], { user: 'alice' })), 'secret end\n');
    });
  }

  needing('sudo').it('gives root a command that works, and never starts the helper', async () => {
    await grant('alice', 'bob');
    const terminal = await showing(await tmux('alice'), 'secret end');
    const helperRuns = () => readFileSync(`${SANDBOX}/syslog`, 'utf8').match(/COMMAND=\/opt\/onpts/g)?.length;
    const before = helperRuns();
    await assertBlind(onpts(['read', terminal.name], { user: 'bob' }), /reads only your own screens/);
    const [command] = /sudo .*/.exec((await onpts(['read', terminal.name])).stderr);
    assert.equal(await succeeds(run(['sh', '-c', command])), 'secret end\n');
    assert.equal(helperRuns(), before);
  });

  it("keeps root's own screens from root that acts as a user", async () => {
    const { name } = await showing(await tmux(), 'secret end');
    await assertBlind(onpts(['read', '--as', 'alice', name]), /no screen/);
  });

  it("is not led to a user's emulator by the environment of another terminal", async () => {
    const emulator = await tmux('alice');
    const { pane } = await showing(emulator, 'secret end');
    const env = { TMUX: `${emulator.socket},${emulator.pid},0`, TMUX_PANE: pane };
    const { name } = await Terminal.running(['sleep', '600'], { user: 'alice', env });
    await assertBlind(onpts(['read', name], { user: 'alice' }), /no screen/);
    await assertBlind(onpts(['read', pane], { env }), /\$TMUX names no running tmux server of yours/);
  });
});

privileged('read, with selectors and hosts', ['tmux'], () => {
  it('refuses to guess among several matches, and takes them all with --each', async () => {
    const emulator = await tmux();
    const [first, second] = [await showing(emulator, 'one\nend'), await showing(emulator, 'end')];
    await fails(onpts(['read', 'cmd:sleep']), 1, /matches 2 terminals/);
    const printed = `${first.name}: one\n${first.name}: end\n${second.name}: end\n`;
    assert.equal(await succeeds(onpts(['read', '--each', 'cmd:sleep'])), printed);
  });

  needing('sshd', 'nvim').it('reads on other hosts, and waits there', async () => {
    const env = { ONPTS_SSH: await sshCommand() };
    const [pane, buffer] = [await showing(await tmux(), 'pane end'), await showing(await neovim(), 'buffer end\n')];
    const { stdout } = await fails(onpts(['read', '-H', 'one,dead', 'all'], { env }), 3, /dead/);
    assert.equal(stdout, `${pane.name} on one: pane end\n${buffer.name} on one: buffer end\n`);
    const waiting = onpts(['read', '-H', 'one', '--until', 'later', buffer.name], { env });
    await until(() => waiting.output.stderr.includes('Waiting for'), 'the wait');
    await print(buffer, 'later', 'later');
    assert.equal(await succeeds(waiting), 'buffer end\nlater\n');
  });
});
