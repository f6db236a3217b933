import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { becomes, contentOf, WAYS_IN } from '../support/programs.js';
import { bash, fails, onpts, succeedsQuietly } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';
import { Reader, SHELLS, Terminal } from '../support/terminal.js';

/** The pause leaves the terminal in line mode while later lines could be typed ahead. */
const SCRIPT =
  "echo a \\\n b >out\nsleep 0.2\n\techo 'c\td é €' >>out\ncat >>out <<END\n\tindented\nEND\necho last >>out\n";
const OUTPUT = 'a b\nc\td é €\n\tindented\nlast\n';

const encoded = (text, encoding) => execFileSync('iconv', ['-f', 'UTF-8', '-t', encoding], { input: text });
const crlf = (text) => text.replaceAll('\n', '\r\n');

/** Each gives the bytes, and any options that they need. */
const WAYS_TO_SAVE = {
  'with a byte-order mark': (text) => [`\ufeff${text}`],
  'as two marked files put together': (text) => [`\ufeff${text.replace('sleep', '\ufeffsleep')}`],
  'with CRLF': (text) => [crlf(text)],
  'with CRLF converted twice': (text) => [crlf(crlf(text))],
  'with CR': (text) => [text.replaceAll('\n', '\r')],
  'with mixed line ends': (text) => [text.replace('\n', '\r\n')],
  'with no final newline': (text) => [text.trimEnd()],
  'with the Ctrl-Z of DOS': (text) => [`${crlf(text)}\x1a`],
  'padded with NUL': (text) => [`${text}\0\0\0`],
  ...Object.fromEntries(
    ['UTF-16LE', 'UTF-16BE', 'UTF-32LE', 'UTF-32BE'].flatMap((encoding) => [
      [`in ${encoding}`, (text) => [encoded(`\ufeff${crlf(text)}`, encoding)]],
      [`in ${encoding} with no mark`, (text) => [encoded(text, encoding)]],
    ]),
  ),
  ...Object.fromEntries(
    ['windows-1252', 'ISO-8859-15', 'cp858', 'GB18030'].map((encoding) => [
      `in ${encoding}`,
      (text) => [encoded(text, encoding), '--encoding', encoding],
    ]),
  ),
};

function saved(bytes, directory = scratchDirectory()) {
  writeFileSync(join(directory, 'script'), bytes);
  return join(directory, 'script');
}

privileged('--file', [...Object.keys(SHELLS), 'gdb', 'nano', 'python3', 'sshd', 'sudo', 'tmux', 'vim'], () => {
  for (const [way, save] of Object.entries(WAYS_TO_SAVE)) {
    it(`runs a script that was saved ${way}`, async () => {
      const cwd = scratchDirectory();
      const [bytes, ...options] = save(SCRIPT);
      const shell = await Terminal.shell('bash', { cwd });
      await succeedsQuietly(onpts(['--wait', '--file', saved(bytes), ...options, shell.name]));
      assert.equal(contentOf(join(cwd, 'out')), OUTPUT);
    });
  }

  for (const name of Object.keys(SHELLS)) {
    it(`completes nothing at a tab in ${name}`, async () => {
      const cwd = scratchDirectory();
      const shell = await Terminal.shell(name, { cwd });
      const script = "echo 'a\tb' >out\nsleep 0.2\n\techo\t'c\t\td' >>out\necho '\t' >>out";
      await succeedsQuietly(onpts(['--file', saved(script), shell.name]));
      await becomes(join(cwd, 'out'), 'a\tb\nc\t\td\n\t\n');
    });
  }

  for (const name of Object.keys(SHELLS)) {
    it(`loses no letter in ${name} under the C locale`, async () => {
      const cwd = scratchDirectory();
      const shell = await Terminal.shell(name, { cwd, env: { LANG: 'C' } });
      const type = () => onpts(['--file', saved("sleep 0.2\necho 'café €' >>out"), shell.name]);
      if (name === 'zsh') {
        const { stderr } = await fails(type(), 1, /is in the C locale/);
        await succeedsQuietly(bash(/First run: (.*)/.exec(stderr)[1].replace('onpts', 'onpts --wait')));
      }
      await succeedsQuietly(type());
      await becomes(join(cwd, 'out'), 'café €\n');
    });
  }

  it("spells a tab for fish by where it stands in fish's syntax", async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('fish', { cwd });
    const script = `# it's\ta comment\nfor word in a\\\tb "c\t$(echo\t'd\te')\tf" 'g\\'\n\th\\\ti#\tj'\n\techo "$word"\nend >out`;
    await succeedsQuietly(onpts(['--file', saved(script), shell.name]));
    await becomes(join(cwd, 'out'), execFileSync('fish', ['-Nc', script.replace('>out', '')]).toString());
  });

  for (const [way, open] of Object.entries(WAYS_IN)) {
    it(`gives the same result ${way}`, async () => {
      const cwd = scratchDirectory();
      const [{ name }, reach] = await open(cwd);
      await succeedsQuietly(reach(['--wait', '--file', saved(encoded(crlf(SCRIPT), 'UTF-16')), name]));
      assert.equal(contentOf(join(cwd, 'out')), OUTPUT);
    });
  }

  it('gives each reader in turn its tabs: the shell, a read, cat and Python', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    const script = `read -r line\na\tb\necho "$line\t" >out\nhead -n1 >>out\nc\td
python3\nwith open("out", "a") as out:\n\tout.write("e\tf")\n\n`;
    await succeedsQuietly(onpts(['--file', saved(script), shell.name]));
    await becomes(join(cwd, 'out'), 'a\tb\t\nc\td\ne\tf');
  });

  it("keeps tabs in gdb's commands, and gives nano neither Ctrl-V nor Ctrl-J", async () => {
    const cwd = scratchDirectory();
    const gdb = await Terminal.running(['gdb', '-q', '-nx'], { cwd });
    await succeedsQuietly(onpts(['--when', 'cmd:gdb', '--file', saved('shell echo "a\tb" >out'), gdb.name]));
    await becomes(join(cwd, 'out'), 'a\tb\n');

    const nano = await Terminal.running(['nano', '--ignorercfiles', '--nonewlines', 'text'], { cwd });
    await succeedsQuietly(onpts(['--when', 'cmd:nano', '--file', saved('a\tb'), nano.name]));
    await succeedsQuietly(onpts(['keys', nano.name, 'C-s']));
    await becomes(join(cwd, 'text'), 'a\tb\n');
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

  it("runs a Python block with no final line feed by the manual's recipe", async () => {
    const cwd = scratchDirectory();
    const python = await Terminal.running(['python3'], { cwd });
    const block = saved('for n in 1, 2:\n\tprint(n, file=open("out", "a"))');
    await succeedsQuietly(onpts(['--when', 'cmd:python3', '--wait', '--enter', '--file', block, python.name]));
    assert.equal(contentOf(join(cwd, 'out')), '1\n2\n');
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
