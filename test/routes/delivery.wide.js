import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { arbitraryBytes, MiB, numberedLines } from '../support/payload.js';
import { onpts, succeeds, succeedsQuietly } from '../support/run.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

privileged('long deliveries', [], () => {
  for (const [mode, payload] of [
    ['raw', arbitraryBytes(MiB)],
    ['line', numberedLines(MiB)],
  ]) {
    it(`brings 1 MiB to a slow reader in ${mode} mode`, async () => {
      const reader = await Reader.start({
        mode,
        slow: mode === 'raw',
        program: mode === 'line' ? `perl -pe '$| = 1; select(undef, undef, undef, 0.002) unless $. % 50'` : undefined,
      });
      await succeedsQuietly(onpts([reader.number], { input: payload }));
      await reader.assertReceived(payload);
    });
  }

  for (const name of ['bash', 'zsh']) {
    needing(name).it(`runs 2,000 piped commands in ${name}, in order`, async () => {
      const cwd = scratchDirectory();
      const shell = await Terminal.shell(name, { cwd });
      const numbers = Array.from({ length: 2000 }, (_, index) => `${index}\n`);
      await succeeds(
        onpts([shell.number], { input: `${numbers.map((line) => `echo >>log ${line}`).join('')}: >done\n` }),
      );
      await until(() => existsSync(join(cwd, 'done')));
      assert.equal(readFileSync(join(cwd, 'log'), 'utf8'), numbers.join(''));
    });
  }
});
