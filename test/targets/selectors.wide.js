import assert from 'node:assert/strict';
import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fails, onpts, succeeds } from '../support/run.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const dryRun = (...args) => onpts(['--dry-run', ...args, 'x']);

privileged('selectors and --expect', [], () => {
  needing('vim', 'less').it('know vi as vim, and vim as vi', async () => {
    const cwd = scratchDirectory();
    for (const started of ['vi', 'vim']) {
      const shell = await Terminal.shell('bash', { cwd });
      await shell.launch(`${started} ${started}.txt`);
      await shell.shows('~');
      for (const name of ['vi', 'vim']) {
        assert.match(await succeeds(dryRun('--each', `cmd:${name}`)), new RegExp(shell.name));
        await succeeds(dryRun('--expect', name, shell.name));
      }
      await fails(dryRun('--expect', 'less', shell.name), 1, /in the foreground, not less/);
    }
  });

  needing('busybox').it('take no applet of busybox for another', async () => {
    const cwd = scratchDirectory();
    const busybox = ['/usr/bin/busybox', '/bin/busybox'].find(existsSync);
    for (const applet of ['cat', 'vi']) symlinkSync(busybox, join(cwd, applet));
    const cat = await Terminal.running([join(cwd, 'cat')]);
    await until(() => cat.foreground()?.command === 'cat');
    await succeeds(dryRun('cmd:cat'));
    await fails(dryRun(`cmd:${cwd}/vi`), 1, /No other terminal matches/);
  });

  it('say that only ptys can be targets', async () => {
    const reader = await Reader.start();
    for (const name of ['tty1', '/dev/tty1', 'console', '/dev/console', 'ttyS0', 'ttyUSB0', '/dev/term/a'])
      await fails(onpts([name, 'x']), 1, /Only ptys can be targets/);
    await fails(onpts([`tty1,${reader.name}`, 'listed']), 3, /Only ptys can be targets, not tty1/);
    await reader.assertReceived('listed\n');
  });
});
