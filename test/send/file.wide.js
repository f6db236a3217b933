import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { becomes, contentOf, WAYS_IN } from '../support/programs.js';
import { fails, onpts, succeedsQuietly } from '../support/run.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { Reader, SHELLS, Terminal } from '../support/terminal.js';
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
  WAYS_TO_SAVE,
} from './file.suite.js';

privileged('--file', [], () => {
  for (const way of Object.keys(WAYS_TO_SAVE)) if (!COMMON_WAYS_TO_SAVE.includes(way)) runsScriptSaved(way);
  for (const name of ['zsh', 'dash', 'ksh', 'tcsh']) keepsTabsIn(name);
  for (const name of Object.keys(SHELLS).slice(1)) keepsLettersIn(name);

  needing('fish').it("spells a tab for fish by where it stands in fish's syntax", async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('fish', { cwd });
    const script = `# it's\ta comment\nfor word in a\\\tb "c\t$(echo\t'd\te')\tf" 'g\\'\n\th\\\ti#\tj'\n\techo "$word"\nend >out`;
    await succeedsQuietly(onpts(['--file', saved(script), shell.name]));
    await becomes(join(cwd, 'out'), execFileSync('fish', ['-Nc', script.replace('>out', '')]).toString());
  });

  for (const [way, open] of Object.entries(WAYS_IN)) {
    needing('sshd', 'sudo', 'tmux').it(`gives the same result ${way}`, async () => {
      const cwd = scratchDirectory();
      const [{ name }, reach] = await open(cwd);
      await succeedsQuietly(reach(['--wait', '--file', saved(encoded(crlf(SCRIPT), 'UTF-16')), name]));
      assert.equal(contentOf(join(cwd, 'out')), OUTPUT);
    });
  }

  needing('gdb', 'nano').it("keeps tabs in gdb's commands, and gives nano neither Ctrl-V nor Ctrl-J", async () => {
    const cwd = scratchDirectory();
    const gdb = await Terminal.running(['gdb', '-q', '-nx'], { cwd });
    await succeedsQuietly(onpts(['--when', 'cmd:gdb', '--file', saved('shell echo "a\tb" >out'), gdb.name]));
    await becomes(join(cwd, 'out'), 'a\tb\n');

    const nano = await Terminal.running(['nano', '--ignorercfiles', '--nonewlines', 'text'], { cwd });
    await succeedsQuietly(onpts(['--when', 'cmd:nano', '--file', saved('a\tb'), nano.name]));
    await succeedsQuietly(onpts(['keys', nano.name, 'C-s']));
    await becomes(join(cwd, 'text'), 'a\tb\n');
  });

  needing('python3').it("runs a Python block with no final line feed by the manual's recipe", async () => {
    const cwd = scratchDirectory();
    const python = await Terminal.running(['python3'], { cwd });
    const block = saved('for n in 1, 2:\n\tprint(n, file=open("out", "a"))');
    await succeedsQuietly(onpts(['--when', 'cmd:python3', '--wait', '--enter', '--file', block, python.name]));
    assert.equal(contentOf(join(cwd, 'out')), '1\n2\n');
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

  needing('python3').it('gives each reader in turn its tabs: the shell, a read, cat and Python', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    const script = `read -r line\na\tb\necho "$line\t" >out\nhead -n1 >>out\nc\td
python3\nwith open("out", "a") as out:\n\tout.write("e\tf")\n\n`;
    await succeedsQuietly(onpts(['--file', saved(script), shell.name]));
    await becomes(join(cwd, 'out'), 'a\tb\t\nc\td\ne\tf');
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
