import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { arbitraryBytes, MiB } from '../support/payload.js';
import { fails, json, onpts, succeeds, succeedsQuietly } from '../support/run.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const matches = async (target, options) =>
  (await json(onpts(['--dry-run', '--json', '--each', target, 'x'], options))).results.map(({ name }) => name);

privileged('targets', [], () => {
  it('types into each terminal of a list once, and gives each all of standard input', async () => {
    const [a, b, other] = [await Reader.start(), await Reader.start({ slow: true }), await Reader.start()];
    const input = arbitraryBytes(1.25 * MiB);
    await succeedsQuietly(onpts([`${a.number},${b.name},0${a.number}`], { input }));
    for (const reader of [a, b]) await reader.assertReceived(input);
    await other.assertReceived('');
  });

  it('names the missing one of a list, and exits 3', async () => {
    const reader = await Reader.start();
    await fails(onpts([`${reader.number},77`, 'text']), 3, /No such terminal: pts\/77[^]*Typed everything into pts\/0/);
    await reader.assertReceived('text\n');
  });

  it('lets no stuck target hold back the others', async () => {
    const [stuck, free] = [await Reader.start({ held: true }), await Reader.start()];
    await succeedsQuietly(onpts(['-n', stuck.number, 'x'.repeat(4095)]));
    const sending = onpts([`${stuck.number},${free.number}`, 'text']);
    await free.receives('text\n');
    stuck.release();
    await succeeds(sending);
    await stuck.assertReceived(`${'x'.repeat(4095)}text\n`);
  });

  needing('vim').it('closes the right one of two vims by file, and will not guess by command', async () => {
    const cwd = scratchDirectory();
    const shells = [await Terminal.shell('bash', { cwd }), await Terminal.shell('bash', { cwd })];
    for (const [index, file] of ['other.txt', 'notes.txt'].entries()) {
      await shells[index].launch(`vim ${file}`);
      shells[index].press('itext');
      await shells[index].shows('INSERT');
    }
    await fails(
      onpts(['cmd:vim', '\x1b:wqa'], { cwd }),
      1,
      /matches 2 terminals: pts\/0 \(vim other.txt\), pts\/1 \(vim notes.txt\)/,
    );
    await succeedsQuietly(onpts(['file:notes.txt', '\x1b:wqa'], { cwd }));
    await until(() => shells[1].foreground()?.command === 'bash');
    assert.equal(readFileSync(join(cwd, 'notes.txt'), 'utf8'), 'text\n');
    assert.deepEqual([shells[0].foreground().command, existsSync(join(cwd, 'other.txt'))], ['vim', false]);
  });

  it('finds a script by its name, a directory by its ancestor, and an open file', async () => {
    const top = scratchDirectory();
    for (const name of ['work', 'work/deep', 'workshop']) mkdirSync(join(top, name));
    writeFileSync(join(top, 'server.pl'), 'open(LOG, ">", "log"); sleep 600');
    const script = await Terminal.running(['perl', '-w', join(top, 'server.pl')], { cwd: join(top, 'work/deep') });
    await Terminal.shell('bash', { cwd: join(top, 'workshop') });
    await until(() => existsSync(join(top, 'work/deep/log')));
    for (const target of ['cmd:server.pl', 'cmd:perl', 'cwd:work', 'file:work/deep/log', `pid:${script.leader.pid}`]) {
      assert.deepEqual(await matches(target, { cwd: top }), [script.name], target);
    }
    await fails(onpts(['cwd:/no/such', 'x']), 1, /Cannot find the directory/);
  });

  it("takes all and idle for root's own terminals, and never the caller's", async () => {
    const [idle, busy] = [await Terminal.shell(), await Reader.start(), await Reader.start({ user: 'alice' })];
    assert.deepEqual(await matches('idle'), [idle.name]);
    const caller = await Terminal.running(['sh', '-c', 'onpts --dry-run all; echo done; exec cat']);
    await caller.shows('done');
    assert.deepEqual(caller.screen.match(/pts\/\d+/g), [idle.name, busy.name]);
  });
});

privileged('guards', [], () => {
  it('skips and names a password prompt, unless it is named alone or forced', async () => {
    const [prompt, reader] = [await Terminal.shell(), await Reader.start()];
    prompt.press('read -sp "pass"word: a; echo "got $a"; read -sp "ag"ain: a; echo "got $a"\n');
    await prompt.shows('password:');
    await fails(onpts(['all', 'ls']), 3, new RegExp(`Skipped ${prompt.name}, which seems to be asking for a password`));
    await reader.assertReceived('ls\n');
    await fails(onpts([prompt.number, 'alone']), 0, /^Warning: .* asking for a password/);
    await prompt.shows(/got alone\s+again:/);
    await succeedsQuietly(onpts(['--force', 'all', 'forced']));
    await prompt.shows('got forced');
  });

  needing('vim').it('types with --expect only while that program is in front', async () => {
    const shell = await Terminal.shell();
    await shell.launch('vim');
    await shell.shows('~');
    await succeedsQuietly(onpts(['--expect', 'vim', shell.number, '\x1b:qa']));
    await until(() => shell.foreground()?.command === 'bash');
    await fails(onpts(['--expect', 'vim', shell.number, '\x1b:wqa']), 1, /has bash in the foreground, not vim/);
    await shell.assertNeverShows('qa: ');
    assert.ok(!shell.screen.includes('wqa'));
  });

  it('wraps text and input in one paste, and refuses the end marker in either', async () => {
    const reader = await Reader.start();
    await fails(onpts(['--paste', reader.number, 'a\x1b[201~b']), 1, /end marker/);
    await fails(onpts(['--paste', reader.number, 'a\x1b[2'], { input: '01~b' }), 1, /end marker/);
    await succeedsQuietly(onpts(['--paste', reader.number, 'a'], { input: 'b\nc' }));
    await reader.assertReceived('\x1b[200~ab\nc\x1b[201~\n');
  });

  it('discards a half-typed line with --clear', async () => {
    const shell = await Terminal.shell();
    shell.press('echo half');
    await shell.shows('half');
    await succeedsQuietly(onpts(['--clear', shell.number, 'echo "<$((6*7))>"']));
    await shell.shows(/[\r\n]<42>/);
  });
});

privileged('keys', [], () => {
  it('presses named keys in any letter case', async () => {
    const reader = await Reader.start();
    await succeedsQuietly(
      onpts(['keys', reader.number, 'enter', 'TAB', 'C-c', 'M-x', 'Up', 'F5', 'λ', '-', 'Space', 'λ']),
    );
    await reader.assertReceived('\r\t\x03\x1bx\x1b[A\x1b[15~λ- λ');
  });

  it('keeps Escape and x apart', async () => {
    const reader = await Reader.start({ program: `perl -e 'syswrite(STDOUT, "[$_]") while sysread(STDIN, $_, 99)'` });
    await succeedsQuietly(onpts(['keys', reader.number, 'Escape', 'x']));
    await until(() => reader.received().includes('x'));
    assert.equal(reader.received().toString(), '[\x1b][x]');
  });

  it('types nothing if one name is unknown', async () => {
    const reader = await Reader.start();
    await fails(onpts(['keys', reader.number, 'a', 'Entr']), 1, /Unknown key "Entr"\. Did you mean "Enter"\?/);
    await reader.assertReceived('');
  });
});
