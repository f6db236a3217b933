import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { becomes, contentOf, WAYS_IN } from '../support/programs.js';
import { onpts, succeedsQuietly } from '../support/run.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { SHELLS, Terminal } from '../support/terminal.js';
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
});
