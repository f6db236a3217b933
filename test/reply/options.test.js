import assert from 'node:assert/strict';
import { send } from '../../src/index.ts';
import { tmux } from '../emulators/fixtures.js';
import { fails, onpts, succeeds } from '../support/run.js';
import { needing, privileged } from '../support/sandbox.js';
import { Reader } from '../support/terminal.js';
import { until } from '../support/until.js';
import { gate, prepare, shell, type } from './fixtures.js';

privileged('the options that need a screen', [], () => {
  it('fail before anything is typed where there is none', async () => {
    const reader = await Reader.start();
    await fails(onpts(['--reply', reader.name, 'text']), 1, /no screen[^]*onpts run[^]*tmux/);
    await fails(onpts(['keys', '--until', 'x', reader.name, 'Enter']), 1, /no screen/);
    for (const options of [
      { until: 'x' },
      { when: 'text:x' },
      { reply: true, settleMs: 1 },
      { reply: true, dryRun: true },
    ])
      await assert.rejects(send(reader.name, 'text', options), { code: 'NO_SCREEN' });
    await reader.assertReceived('');
  });

  needing('tmux').it("give root no user's screen, and tell another user of the refusal", async () => {
    const reader = await Reader.start({ emulator: await tmux('alice') });
    await fails(onpts(['--reply', reader.name, 'text']), 1, /tmux of alice's/);
    await fails(onpts(['--when', 'text:x', reader.name, 'text'], { user: 'bob' }), 1, /Permission denied/);
    await reader.assertReceived('');
  });

  it('refuse a bad pattern and a senseless combination', async () => {
    const reader = await Reader.start();
    await fails(onpts(['--until', 'a(', reader.name, 'text']), 1, /--until cannot use "a\(".*unterminated group/);
    for (const [options, message] of [
      [{ until: '' }, /--until needs a regular expression/],
      [{ until: 7 }, /--until needs a regular expression/],
      [{ until: '[[:digit:]]' }, /has \\d/],
      [{ until: 'a\nb' }, /one line at a time/],
      [{ when: 'text:' }, /--when text: needs/],
      [{ when: 'text:*' }, /nothing to repeat/],
      [{ settleMs: 5 }, /needs --reply/],
      [{ reply: true, settleMs: -1 }, /not negative/],
      [{ reply: true, settleMs: 500, timeoutMs: 400 }, /shorter than --timeout/],
      [{ until: 'x', wait: true }, /--wait and --until/],
      [{ reply: true, until: 'x', settleMs: 5 }, /--until and --settle/],
      [{ reply: true, wait: true, settleMs: 5 }, /--wait and --settle/],
    ])
      await assert.rejects(send(reader.name, 'text', options), { code: 'USAGE', message });
    await reader.assertReceived('');
  });

  needing('tmux').it('wait for nothing in a dry run', async () => {
    const reader = await Reader.start({ emulator: await tmux() });
    const result = await type(reader, 'text', { reply: true, until: 'never', dryRun: true });
    assert.deepEqual([result.bytesTyped, result.reply], [0, undefined]);
    await reader.assertReceived('');
  });

  needing('tmux').it('change no byte of what is typed', async () => {
    const reader = await Reader.start({ emulator: await tmux() });
    const text = Buffer.from('one\r\ntwo\r\x03\xff\x1b[200~a\nb\x1b[201~\n' + 'line\n'.repeat(300), 'latin1');
    await assert.rejects(type(reader, text, { until: 'never', newline: false, timeoutMs: 2000 }), {
      code: 'WAIT_TIMEOUT',
    });
    await reader.assertReceived(text);
  });
});

privileged('--when text:', ['tmux'], () => {
  it('types once the screen shows a match, and at once if it does already', async () => {
    const bash = await shell();
    const { open } = gate(bash);
    await bash.launch('cat gate; read -p "Na""me: " name; echo "Hello, $name"', 'cat');
    const sending = onpts(['--when', 'text:^Name: $', bash.name, 'Ada']);
    await until(() => sending.output.stderr.includes('Waiting for'));
    assert.doesNotMatch(bash.screen, /Ada/);
    await open();
    await succeeds(sending);
    await bash.shows(/Hello, Ada\s+ready>/);
    assert.equal(await succeeds(onpts(['--when', 'text:Hello', '--reply', bash.name, 'echo $name'])), 'Ada\n');
  });

  it('sees a line that scrolls off between two looks', async () => {
    const bash = await shell();
    const { open } = gate(bash);
    await bash.launch('cat gate');
    const sending = onpts(['--when', 'text:Listening', bash.name, 'expr 40 + 2']);
    await until(() => sending.output.stderr.includes('Waiting for'));
    await open(`Listening\n${'log\n'.repeat(100)}`);
    await succeeds(sending);
    await bash.shows(/^42/m);
  });

  it('types nothing when it times out, and does not look into the history', async () => {
    const bash = await shell();
    await prepare(bash, 'echo GONE; seq 50\n', /^50\s+ready>/m);
    await fails(onpts(['--when', 'text:GONE', '--timeout', '0.3', bash.name, 'late']), 1, /to show \/GONE\//);
    await bash.assertNeverShows('late');
  });
});
