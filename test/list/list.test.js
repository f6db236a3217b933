import assert from 'node:assert/strict';
import { mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { tmux } from '../emulators/fixtures.js';
import { bash, fails, json, onpts, run, succeeds } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';
import { Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

privileged('list', [], () => {
  it('gives each field and state in JSON, though no terminal has a utmp record', async () => {
    const cwd = scratchDirectory();
    const [idle, busy, password] = [
      await Terminal.shell('bash', { cwd }),
      await Terminal.shell(),
      await Terminal.shell(),
    ];
    await Terminal.empty();
    await busy.launch('sleep 600');
    password.press('read -sp "pass"word\n');
    await password.shows('password');

    const terminals = await until(async () => {
      const listed = await json(onpts(['list', '--json']));
      return listed.map(({ state }) => state).join() === 'idle,busy,password,empty' && listed;
    });
    const { idleSeconds, ...first } = terminals[0];
    assert.equal(typeof idleSeconds, 'number');
    assert.deepEqual(first, {
      ...{
        host: null,
        name: idle.name,
        path: idle.path,
        owner: 'root',
        self: false,
        cwd,
        state: 'idle',
        allowed: true,
        reason: null,
        route: 'root',
        screen: null,
        stateUnknown: null,
      },
      foreground: { pid: idle.leader.pid, command: 'bash', args: ['bash', '--norc', '--noprofile'] },
    });
    assert.deepEqual(
      [terminals[1].foreground.args, terminals[3].foreground, terminals[3].cwd],
      [['sleep', '600'], null, null],
    );
  });

  it('tells a terminal with no session from an empty one, and lets no ordinary user type into either', async () => {
    const [held] = [await Terminal.empty({ owner: 'alice' }), await Terminal.empty({ owner: 'alice' })];
    const holder = run(['sh', '-c', `exec 3>${held.path}; echo open; exec sleep 600`], { user: 'alice' });
    await until(() => holder.output.stdout);
    const states = (await json(onpts(['list', '--json']))).map(({ state }) => state);
    assert.deepEqual(states, ['busy', 'empty']);
    assert.equal((await succeeds(onpts(['list'], { user: 'alice' }))).match(/no: no session in sight/g).length, 2);
  });

  it('is in numeric order, and ends quietly under head', async () => {
    for (let count = 0; count < 12; count++) await Terminal.empty();
    const names = (await succeeds(onpts(['list']))).match(/^pts\/\d+/gm);
    assert.deepEqual(
      names,
      Array.from({ length: 12 }, (_, number) => `pts/${number}`),
    );
    assert.match(
      await succeeds(bash('set -o pipefail; onpts list | head -1')),
      /^TERMINAL +OWNER +IDLE +PROGRAM +DIRECTORY +MAY TYPE\n$/,
    );
    assert.deepEqual(await bash('set -o pipefail; onpts list | true'), { status: 0, stdout: '', stderr: '' });
  });

  it('gives a late reader more than a pipe holds, and reports a full disk', async () => {
    const word = 'x'.repeat(100_000);
    const terminal = await Terminal.running(['sh', '-c', 'echo started; read _', word]);
    await terminal.shows('started');
    const [{ foreground }] = await json(bash('onpts list --json | (sleep 2; cat)'));
    assert.equal(foreground.args.at(-1), word);
    await fails(bash('onpts list >/dev/full'), 1, /Cannot write the output \(ENOSPC\)/);
  });

  it('needs no privilege, and says why not', async () => {
    await Reader.start({ user: 'alice' });
    await Reader.start();
    const [own, roots] = await json(onpts(['list', '--json'], { user: 'alice' }));
    assert.deepEqual([own.allowed, roots.allowed, roots.cwd], [true, false, null]);
    assert.match(roots.reason, /belongs to uid 0/);
  });

  it('fits the window, marks my own terminal and escapes control characters', async () => {
    const cwd = join(scratchDirectory(), `${'long-'.repeat(20)}漢字\x1b[7m`);
    mkdirSync(cwd);
    await Terminal.running(['sh', '-c', 'sleep 600; :', 'x'.repeat(200)], { cwd });
    const mine = await Terminal.running(['sh', '-c', 'NO_COLOR=1 onpts list; echo done; exec cat'], { columns: 72 });
    await mine.shows('done');
    const lines = mine.screen.split('\r\n');
    assert.match(lines[1], /….*漢字\\x1b\[7m/);
    assert.match(lines[2], /^pts\/1 \* .* no: your own/);
    assert.ok(!mine.screen.includes('\x1b'));
    assert.equal(lines[1].indexOf('yes') + 2, lines[0].indexOf('MAY TYPE'));
    for (const line of lines) assert.ok(line.length <= 72, line);
  });

  it('drops columns to keep the verdict in a narrow window', async () => {
    await Reader.start();
    const mine = await Terminal.running(['sh', '-c', 'NO_COLOR=1 onpts list; echo done; exec cat'], { columns: 45 });
    await mine.shows('done');
    const lines = mine.screen.split('\r\n');
    assert.match(lines.join('\n'), /^TERMINAL .*MAY TYPE\npts\/0 .* yes\npts\/1 \* .* no: your own/);
    for (const line of lines) assert.ok(line.length <= 45, line);
  });

  it('takes a target, with options on either side of it', async () => {
    const [, second] = [await Reader.start(), await Reader.start()];
    assert.deepEqual(
      (await json(onpts(['list', second.number, '--json']))).map(({ name }) => name),
      [second.name],
    );
    await fails(onpts(['list', 'cmd:nothing']), 1, /No other terminal matches/);
  });
});

privileged('show', ['ps'], () => {
  it('gives the modes, the unread bytes and the tree, and marks the process that causes a refusal', async () => {
    const shell = await Terminal.shell('bash', { owner: 'alice' });
    await shell.launch('setpriv --reuid alice --regid alice --init-groups sleep 600', 'sleep');
    shell.press('ahead\n');
    await shell.shows('ahead');

    const details = await json(onpts(['show', shell.number, '--as', 'alice', '--json']));
    assert.deepEqual(
      [details.modes, details.unreadBytes, details.allowed],
      [{ lineMode: true, echo: true, signals: true }, 6, false],
    );
    assert.deepEqual(
      details.processes.map(({ command, foreground, causesRefusal, cpuPercent, startTime }) => [
        command,
        foreground,
        causesRefusal,
        typeof cpuPercent,
        typeof startTime,
      ]),
      [
        ['bash', false, true, 'number', 'string'],
        ['sleep', true, false, 'number', 'string'],
      ],
    );
    const text = await succeeds(onpts(['show', shell.number, '--as', 'alice']));
    assert.match(text, /Unread +6 bytes/);
    assert.match(text, /^! +\d+ +0 +0 .* bash --norc.*\n\* +\d+ .* {4}sleep 600$/m);
  });
});

privileged('what can be read', ['tmux'], () => {
  it('is said by list, show and doctor, with the reason where an emulator cannot be', async () => {
    const [sound, cutOff] = [await tmux('alice'), await tmux('alice')];
    const [pane, lost] = [await Reader.start({ emulator: sound }), await Reader.start({ emulator: cutOff })];
    const plain = await Reader.start({ user: 'alice' });
    rmSync(cutOff.socket);
    const asAlice = (...args) => onpts(args, { user: 'alice' });

    const screens = (await json(asAlice('list', '--json'))).map(({ screen }) => screen);
    assert.deepEqual(screens, ['tmux', null, null]);
    assert.match(await succeeds(asAlice('show', pane.name)), /^Screen +can be read, from tmux$/m);
    assert.match(
      await succeeds(asAlice('show', lost.name)),
      /^Screen +cannot be read: .*socket is gone.*\n {11}This .*USR1/m,
    );
    assert.match(await succeeds(asAlice('show', plain.name)), /^Screen +none that you can read$/m);
    const report = await succeeds(asAlice('doctor'));
    assert.match(report, new RegExp(`^ok +screens +can be read in tmux \\(${pane.name}\\)$`, 'm'));
    assert.match(report, /^warning +screens .*socket is gone/m);
  });
});
