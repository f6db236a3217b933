import { join } from 'node:path';
import { becomes } from '../support/programs.js';
import { fails, onpts, succeeds, succeedsQuietly } from '../support/run.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { holdsBack, takesNoReadForPrompt } from './suites.js';

privileged('--when', [], () => {
  holdsBack('as root');
  takesNoReadForPrompt('bash', 'read -n1');
  takesNoReadForPrompt('dash', 'read line');

  needing('vim').it('waits for a program without keeping out the sender that starts it', async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell('bash', { cwd });
    const waiting = onpts(['--when', 'cmd:vim', shell.name, 'itext\x1b:wq']);
    await until(() => waiting.output.stderr.includes('Waiting for vim on pts/0'));
    await succeedsQuietly(onpts([shell.name, 'vim notes']));
    await succeeds(waiting);
    await becomes(join(cwd, 'notes'), 'text\n');
  });

  it('types nothing if the state never comes, or is none', async () => {
    const reader = await Reader.start();
    for (const when of ['idle', 'cmd:vim'])
      await fails(onpts(['--when', when, '--timeout', '0.3', reader.name, 'x']), 1, /Timed out.*It has cat in front/);
    for (const when of ['busy', 'cmd:'])
      await fails(onpts(['--when', when, reader.name, 'x']), 1, /takes idle, cmd:NAME or text:PATTERN/);
    await reader.assertReceived('');
  });
});
