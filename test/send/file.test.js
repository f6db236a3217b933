import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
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

  needing('python3').it('gives each reader in turn its tabs: the shell, a read, cat and Python', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    const script = `read -r line\na\tb\necho "$line\t" >out\nhead -n1 >>out\nc\td
python3\nwith open("out", "a") as out:\n\tout.write("e\tf")\n\n`;
    await succeedsQuietly(onpts(['--file', saved(script), shell.name]));
    await becomes(join(cwd, 'out'), 'a\tb\t\nc\td\ne\tf');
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

  it('names the cause, and types nothing, for a file that it cannot be sure of', async () => {
    const reader = await Reader.start();
    const fifo = join(scratchDirectory(), 'fifo');
    execFileSync('mkfifo', [fifo]);
    for (const [message, ...options] of [
      [
        /is not UTF-8: line 4 has the byte \\xe9\.\n.*--encoding windows-1252/,
        '--file',
        saved(encoded(SCRIPT, 'cp1252')),
      ],
      [/not valid utf-16le, which its byte-order mark/, '--file', saved(Buffer.from('fffe610062', 'hex'))],
      [/not valid utf-8, which --encoding/, '--file', saved(Buffer.of(0xe9)), '--encoding', 'utf-8'],
      [/Unknown encoding "klingon"/, '--file', saved('a'), '--encoding', 'klingon'],
      [/control character \\x03 in line 2/, '--file', saved('a\nb\x03c')],
      [/has NUL bytes/, '--file', saved('echo a \n\0echo b\n')],
      [/has NUL bytes/, '--file', '/bin/sh'],
      [/larger than the 32 MiB/, '--file', '/dev/zero'],
      [/Cannot read the file "\/no\/such" \(ENOENT\)/, '--file', '/no/such'],
      [/is a directory/, '--file', '/tmp'],
      [/Timed out.*the end of/, '--file', fifo, '--timeout', '0.2'],
      [/--encoding applies to --file/, '--encoding', 'latin1'],
    ])
      await fails(onpts([...options, reader.name, 'text']), 1, message);
    await reader.assertReceived('');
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
  const inputs = {
    'starts with a byte-order mark': '\ufefftrue\n',
    'is in UTF-16': encoded('true\n', 'UTF-16'),
    'has CRLF line ends': 'true\r\n',
    'has tabs': 'true\n\ttrue\n',
    'ends in a line with no line feed': 'true\ntrue',
    'is not UTF-8': encoded(': é\n', 'cp1252'),
  };
  for (const [problem, input] of Object.entries(inputs)) {
    it(`goes byte for byte, with a warning for a shell, if it ${problem}`, async () => {
      const [shell, reader] = [await Terminal.shell(), await Reader.start()];
      await fails(onpts([shell.name], { input }), 0, new RegExp(`^Warning: the input ${problem}, .*--file[^\\n]*\\n$`));
      await succeedsQuietly(onpts([reader.name], { input }));
      await reader.assertReceived(input);
    });
  }

  it('draws no warning if it is plain, or meant as it is', async () => {
    const shell = await Terminal.shell();
    for (const [input, ...options] of [
      [': é\n'],
      [': half', '-n'],
      [' done', '--enter'],
      [':\t\n', '--paste'],
      ['\x03'],
    ])
      await succeedsQuietly(onpts([...options, shell.name], { input }));
  });
});
