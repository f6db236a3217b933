import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { becomes, contentOf } from '../support/programs.js';
import { bash, fails, onpts, succeedsQuietly } from '../support/run.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { Reader, Terminal } from '../support/terminal.js';
import { untilEditing } from '../waiting/line-editors.js';
import {
  COMMON_WAYS_TO_SAVE,
  crlf,
  encoded,
  keepsLettersIn,
  keepsTabsIn,
  OUTPUT,
  runsScriptSaved,
  saved,
  SCRIPT,
} from './file.suite.js';

privileged('--file', [], () => {
  for (const way of COMMON_WAYS_TO_SAVE) runsScriptSaved(way);
  for (const name of ['bash', 'fish']) keepsTabsIn(name);
  keepsLettersIn('bash');

  needing('irb').it('types no tab into irb, and names a way that works', async () => {
    const cwd = scratchDirectory();
    const irb = await Terminal.running(['irb', '-f'], { cwd });
    await untilEditing(irb, 'irb(main)');
    const file = saved('if true\n\tFile.write("out", "ran")\nend\n');
    const { stderr } = await fails(onpts(['--file', file, irb.name]), 1, /has a line editor of its own/);
    assert.ok(!irb.screen.includes('true'));
    await succeedsQuietly(bash(/expand .*/.exec(stderr)[0].replace('FILE', file)));
    await becomes(join(cwd, 'out'), 'ran');
  });

  it('gives other programs the bare text, after TEXT, and leaves standard input alone', async () => {
    for (const mode of ['raw', 'line']) {
      const reader = await Reader.start({ mode });
      await succeedsQuietly(onpts(['--file', saved('\ufeffa\tb\r\nc'), reader.name, 'first'], { input: 'open' }));
      await reader.assertReceived('first\na\tb\nc\n');
    }
  });

  it('reads standard input, a pipe, a declared encoding and an empty file', async () => {
    const reader = await Reader.start();
    await succeedsQuietly(onpts(['--file', '-', reader.name], { input: encoded('one', 'UTF-16') }));
    await succeedsQuietly(bash(`onpts --file <(printf 'two\\r\\n') ${reader.name}`));
    await succeedsQuietly(onpts(['--file', saved(encoded('# -*- coding: latin-1 -*-\né', 'latin1')), reader.name]));
    await succeedsQuietly(onpts(['--file', saved(''), reader.name]));
    await reader.assertReceived('one\ntwo\n# -*- coding: latin-1 -*-\né\n');
  });

  it('does not wait in a dry run', async () => {
    const shell = await Terminal.shell();
    await shell.launch('sleep 600');
    await fails(onpts(['--dry-run', '--file', saved('echo\ttyped'), shell.name]), 0, /^$/);
    await fails(onpts(['--timeout', '0.3', '--file', saved('echo\ttyped'), shell.name]), 1, /ask for the next line/);
    await shell.assertNeverShows('typed');
  });

  it('pastes a file into bash, which runs it at Enter', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    await succeedsQuietly(onpts(['--paste', '--file', saved(crlf(SCRIPT)), shell.name]));
    await shell.shows('last');
    assert.ok(!existsSync(join(cwd, 'out')));
    await succeedsQuietly(onpts(['keys', '--wait', shell.name, 'Enter']));
    assert.equal(contentOf(join(cwd, 'out')), OUTPUT);
  });
});

privileged('a file on standard input', [], () => {
  it('draws a warning if a shell would stumble over it', async () => {
    const shell = await Terminal.shell();
    await fails(onpts([shell.name], { input: 'true\r\n' }), 0, /^Warning: the input has CRLF line ends, .*--file/);
    await shell.shows('true');
  });
});
