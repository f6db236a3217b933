import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { localHost } from '../../src/hosts/local.ts';
import { send } from '../../src/operations/send/send.ts';
import { failure } from '../support/outcome.js';
import { bash, fails, json, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';
import { directoryOf, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

privileged('sending: text is text', [], () => {
  // Each line is given to bash, with $T for the terminal's number.
  const ROWS = [
    ['onpts $T whoami', 'whoami\n'],
    ['onpts 0$T a; onpts pts/$T b; onpts /dev/pts/$T c; onpts send $T d', 'a\nb\nc\nd\n'],
    ['onpts $T shutdown -h now', 'shutdown -h now\n'],
    ['onpts $T git --help', 'git --help\n'],
    ['onpts $T a -- b', 'a -- b\n'],
    ['onpts $T -n', '-n\n'],
    ['onpts $T --json --version', '--json --version\n'],
    // These spellings go through oclif's parser.
    ["onpts --timeout=9 $T a b a -- '' --help -n --json b", 'a b a --  --help -n --json b\n'],
    ['echo piped | onpts -n --timeout=9 $T', 'piped\n'],
    ["onpts $T 'ls;' Enter '\\n'", 'ls; Enter \\n\n'],
    ["onpts $T ''", '\n'],
    ['onpts $T list', 'list\n'],
    ['LC_ALL=C onpts -n $T λ', Buffer.of(0xce, 0xbb)],
    ["onpts -n $T $'\\xe9'", Buffer.of(0xe9)],
    [
      "onpts -n --timeout=9 $T $'\\xe9\\xef\\xbf\\xbd' $'\\xed\\xb3\\xa9'",
      Buffer.of(0xe9, 0xef, 0xbf, 0xbd, 0x20, 0xed, 0xb3, 0xa9),
    ],
    ["printf '\\xff\\0' | onpts $T", Buffer.of(0xff, 0)],
    ['echo b | onpts $T a', 'a\nb\n'],
    ['onpts $T a <<<b; onpts $T c <&-', 'a\nb\nc\n'],
    ['echo b >$TMPDIR/input; onpts $T a <$TMPDIR/input', 'a\nb\n'],
    ['echo b | onpts --no-stdin $T a', 'a\n'],
    ['setsid onpts $T stop </dev/null >$TMPDIR/log 2>&1; cat $TMPDIR/log', 'stop\n'],
    ['onpts-agent $T whoami', 'whoami\n'],
    ['onpts --delay 5 $T aλb', 'aλb\n'],
  ];
  for (const [line, expected] of ROWS) {
    it(line, async () => {
      const reader = await Reader.start();
      await succeedsQuietly(bash(`set -e; ${line}`, { env: { T: reader.number } }));
      await reader.assertReceived(expected);
    });
  }

  it('types the text at once, and piped input as it comes', async () => {
    const reader = await Reader.start();
    const sending = onpts([reader.number, 'pwd'], { input: 'open' });
    await reader.receives('pwd\n');
    sending.child.stdin.write('more');
    await reader.receives('pwd\nmore');
    sending.child.stdin.end();
    await succeeds(sending);
  });

  it('reaches every terminal of a "while read" loop with --no-stdin', async () => {
    const readers = [await Reader.start(), await Reader.start()];
    const numbers = readers.map(({ number }) => number).join(' ');
    await succeedsQuietly(bash(`printf '%s\\n' ${numbers} | while read t; do onpts --no-stdin $t pwd; done`));
    for (const reader of readers) await reader.assertReceived('pwd\n');
  });

  it('ends the input of a line reader with Ctrl-D', async () => {
    const reader = await Reader.start({ mode: 'line', program: "sh -c 'cat; echo ended'" });
    await succeedsQuietly(onpts(['-n', reader.number, '\x04']));
    await reader.receives('ended\n');
  });

  it('reports in JSON, and types nothing in a dry run', async () => {
    const reader = await Reader.start();
    const result = (bytesTyped) => ({
      results: [{ host: null, name: reader.name, route: 'root', bytesTyped, error: null }],
    });
    assert.equal(await succeeds(onpts(['--dry-run', reader.number, 'no'])), `Would type into ${reader.name}.\n`);
    assert.deepEqual(await json(onpts(['--dry-run', '--json', reader.number, 'no'])), result(0));
    assert.deepEqual(await json(onpts(['--json', reader.number, 'yes'])), result(4));
    await reader.assertReceived('yes\n');
  });
});

privileged('sending: real programs', ['zsh', 'vim', 'nano'], () => {
  for (const name of ['bash', 'zsh']) {
    it(`runs a command in ${name}, and makes it change directory`, async () => {
      const shell = await Terminal.shell(name);
      const cwd = scratchDirectory();
      await succeedsQuietly(onpts([shell.number, 'echo I am $(whoami)']));
      await shell.shows('I am root');
      await succeedsQuietly(bash(`pwd | onpts -n ${shell.number} "cd "`, { cwd }));
      await until(() => directoryOf(shell.leader.pid).toString() === cwd);
    });
  }

  it('saves and closes a vim that is in insert mode', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    await shell.launch('vim notes');
    shell.press('iunsaved');
    await shell.shows('INSERT');
    await succeedsQuietly(onpts([shell.number, '\x1b:wqa']));
    await until(() => shell.foreground()?.command === 'bash');
    assert.equal(readFileSync(join(cwd, 'notes'), 'utf8'), 'unsaved\n');
  });

  it('starts vim, fills it from a pipe and saves', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    await succeedsQuietly(
      bash(`echo "Hello World!" | onpts -n ${shell.number} $'vim test.txt\\ni' && onpts ${shell.number} $'\\e:wq'`),
    );
    await until(
      () =>
        existsSync(join(cwd, 'test.txt')) && readFileSync(join(cwd, 'test.txt'), 'utf8').startsWith('Hello World!\n'),
    );
  });

  it('gives --enter a read of its own', async () => {
    const reader = await Reader.start({ program: `perl -e 'syswrite(STDOUT, "[$_]") while sysread(STDIN, $_, 99)'` });
    await succeedsQuietly(onpts(['--enter', reader.number, 'hello']));
    await until(() => reader.received().includes('\r'));
    assert.equal(
      reader
        .received()
        .toString()
        .replace(/\]\[(?!\r)/g, ''),
      '[hello][\r]',
    );
  });

  it('breaks a line in nano with --enter', async () => {
    const cwd = scratchDirectory();
    const nano = await Terminal.running(['nano', 'notes'], { cwd });
    await nano.shows('Exit');
    await succeedsQuietly(onpts(['--enter', nano.number, 'hello']));
    await succeedsQuietly(onpts(['keys', nano.number, 'x', 'C-s']));
    await nano.shows('Wrote');
    assert.equal(readFileSync(join(cwd, 'notes'), 'utf8'), 'hello\nx\n');
  });
});

privileged('sending: errors say what to do', [], () => {
  const ROWS = [
    [['77', 'text'], /^No such terminal: pts\/77\. These exist: pts\/0\.\n$/],
    [['12345', 'text'], /No such terminal: pts\/12345/],
    [['lsit'], /"lsit" is neither a command nor a target\. Did you mean "list"\?/],
    [['/dev/pts/../null', 'text'], /is not a target/],
    [['0,', 'text'], /is not a target/],
    [['pid:x', 'text'], /needs a process id/],
    [['--tiemout', '1', '0', 'text'], /Unknown option "--tiemout"\. Did you mean --timeout\?/],
    [['--timeout', 'soon', '0', 'text'], /--timeout takes a number of seconds, not "soon"/],
    [['--timeout'], /--timeout expects a value/],
    [['--as', 'nobody-here', '0', 'text'], /There is no user "nobody-here"/],
    [['keys', '--paste', '0', 'x'], /--paste does not apply to keys/],
    [['--no-stdin', '0'], /nothing to type/],
    [['\x1b[31m'], /"\\x1b\[31m"/],
    [[], /Name a target/],
  ];
  for (const [args, message] of ROWS) {
    it(`onpts ${JSON.stringify(args)}`, async () => {
      const reader = await Reader.start();
      const { stdout, stderr } = await fails(onpts(args), 1, message);
      assert.equal(stdout, '');
      assert.ok(stderr.split('\n').length <= 3, stderr);
      await reader.assertReceived('');
    });
  }

  it('gives {error} in JSON when no target is known', async () => {
    assert.equal((await json(onpts(['--json', '77', 'text']), 1)).error.code, 'NO_SUCH_TERMINAL');
    assert.equal((await json(onpts(['--json', '--bogus', '77']), 1)).error.code, 'USAGE');
  });

  it('tells root in a container what it lacks', async () => {
    const reader = await Reader.start();
    await fails(
      run(['setpriv', '--bounding-set=-sys_admin', 'onpts', '--via', 'root', reader.number, 'text']),
      1,
      /root lacks CAP_SYS_ADMIN/,
    );
    await reader.assertReceived('');
  });

  for (const [release, message] of [
    ['6.3.1', /Linux 6.3.1 refuses TIOCSTI even to root.*legacy_tiocsti/],
    ['6.30.1', /^(?![^]*legacy_tiocsti).*root lacks CAP_SYS_ADMIN/],
  ]) {
    it(`explains EIO from a Linux ${release} whose answer is made up`, async () => {
      const [reader, host] = [await Reader.start(), await localHost(true)];
      const ioctl = async (fd, request, ...rest) =>
        request === 0x5412 ? { errno: 'EIO' } : host.ioctl(fd, request, ...rest);
      const reach = async () => ({ ...host, ioctl, facts: { ...host.facts, release } });
      await failure(send(reader.name, 'text', { reach, via: 'root' }), 'KERNEL_REFUSED', message);
      await reader.assertReceived('');
    });
  }
});
