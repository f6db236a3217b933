import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { becomes } from '../support/programs.js';
import { bash, fails, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { conda, idsOf, needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { processes, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const dryRun = (...args) => onpts(['--dry-run', ...args, 'x']);

privileged('selectors and --expect', [], () => {
  needing('vim').it('say that vim is stopped, and type nothing into its shell', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    await shell.launch('vim notes.txt');
    await shell.shows('~');
    const { pid } = shell.foreground();
    shell.press('\x1a');
    await shell.shows(/Stopped[^]*> /);
    for (const aim of [['file:notes.txt'], ['cmd:vim'], [`pid:${pid}`], ['--expect', 'vim', shell.name]])
      await fails(onpts([...aim, '\x1b:wqa'], { cwd }), 1, /vim is stopped on pts\/0, so bash would get the keys/);
    await shell.assertNeverShows('wqa');
  });

  needing('python3').it(
    'know a script by a name longer than the kernel keeps, and its interpreter without the version',
    async () => {
      const cwd = scratchDirectory();
      writeFileSync(join(cwd, 'a-rather-long-name.py'), '#!/usr/bin/python3\ninput("asking")', { mode: 0o755 });
      await (await Terminal.running(['./a-rather-long-name.py'], { cwd })).shows('asking');
      for (const name of ['a-rather-long-name.py', 'python3', 'python']) await succeeds(dryRun(`cmd:${name}`));
    },
  );

  needing('vim', 'less').it('match only the program that would get the keys', async () => {
    const [piped, nested] = [await Terminal.shell(), await Terminal.shell()];
    piped.press('yes paged | less\n');
    await piped.shows('paged\r\npaged');
    await succeeds(dryRun('--expect', 'less', piped.name));
    await fails(dryRun('cmd:yes'), 1, /yes is not reading on pts\/0, so less would get the keys/);

    await nested.launch('vim');
    await nested.shows('~');
    nested.press(':!cat\r');
    await until(() => processes().some(({ command, state }) => command === 'cat' && state === 'S'));
    await succeeds(dryRun('--expect', 'cat', nested.name));
    await fails(dryRun('--expect', 'vim', nested.name), 1, /so cat would get the keys/);
  });

  needing('vim').it('find a file by its bare name from another directory, if just one has that name', async () => {
    const [one, two, here] = [scratchDirectory(), scratchDirectory(), scratchDirectory()];
    const edit = async (cwd) => {
      const vim = await Terminal.running(['vim', 'notes.txt'], { cwd });
      await vim.shows('~');
      return vim;
    };
    const first = await edit(one);
    const aim = (target, cwd) => onpts([target, 'ihello\x1b:w'], { cwd });
    await succeedsQuietly(aim('file:notes.txt', here));
    await becomes(join(one, 'notes.txt'), 'hello\n');
    await fails(aim('file:./notes.txt', here), 1, /No other terminal matches/);

    const second = await edit(two);
    await fails(aim('file:notes.txt', here), 1, /matches 2 terminals/);
    assert.match(await succeeds(onpts(['--dry-run', 'file:notes.txt', 'x'], { cwd: two })), new RegExp(second.name));
    writeFileSync(join(here, 'notes.txt'), '');
    await fails(aim('file:notes.txt', here), 1, /No other terminal matches/);
    assert.deepEqual([first.screen.includes('hellhello'), second.screen.includes('hello')], [false, false]);
  });

  const neovim = conda('nvim-0.12.2', 'nvim');
  needing(neovim).it("find a file that neovim's server has open", async () => {
    const cwd = scratchDirectory();
    const editor = await Terminal.running([neovim, '--clean', 'f'], { cwd });
    await editor.shows('~');
    await succeedsQuietly(onpts(['--enter', 'file:f', 'itext\x1c\x0e:wq'], { cwd }));
    await becomes(join(cwd, 'f'), 'text\n');
  });

  it("tell root how to mean the terminals of sudo's user", async () => {
    await Terminal.shell('bash', { user: 'bob' });
    await Terminal.shell('bash', { user: 'alice', cwd: '/usr' });
    const env = { SUDO_USER: 'alice', SUDO_UID: String(idsOf('alice').uid) };
    await fails(onpts(['run', 'idle', 'pwd'], { env }), 125, /For alice's, put --as alice before it/);
    assert.match(await succeeds(onpts(['run', '--as', 'alice', 'idle', 'pwd'], { env })), /\/usr\n/);
  });

  needing('nsenter', 'script').it('say where a process in a container is, and how to reach it', async () => {
    const cwd = scratchDirectory();
    const namesake = await Reader.start();
    const setUp = 'mount -t devpts -o newinstance,ptmxmode=666 devpts /dev/pts; exec script -qc "dash -i" /dev/null';
    run(['unshare', '--mount', '--pid', '--fork', '--kill-child', '--mount-proc', 'sh', '-c', setUp], {
      cwd,
      input: 'open',
    });
    const { pid } = await until(() => processes().find(({ args }) => args.startsWith('dash -i')));
    const { stderr } = await fails(onpts([`pid:${pid}`, 'x']), 1, /dash is on pts\/0 of a container/);
    await succeedsQuietly(bash(/nsenter .*/.exec(stderr)[0].replace('TEXT', "'echo reached >out'")));
    await becomes(join(cwd, 'out'), 'reached\n');
    await namesake.assertReceived('');
  });

  it('say that a process has no terminal', async () => {
    await fails(dryRun('pid:1'), 1, /That sh has no terminal/);
  });
});
