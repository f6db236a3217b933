import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LINUX } from '../../src/backends/platforms.ts';
import { HELPER_SCRIPT, launcherIn } from '../../src/helper/locations.ts';
import { dropInText } from '../../src/setup/drop-in-text.ts';
import { launcherText } from '../../src/setup/launcher.ts';
import { grant } from '../../test/support/run.js';
import { scratchDirectory, sudoRule } from '../../test/support/sandbox.js';
import { Reader } from '../fixtures.ts';
import { alternately, NODE_START, report, timeOf } from '../measure.ts';

/** A short send by a user with a grant. */
export default async function helper(): Promise<void> {
  await grant('alice');
  const reader = await Reader.start({ user: 'alice' });
  const [ours, node, route] = await alternately(
    41,
    timeOf(['onpts', reader.number, 'x'], { user: 'alice' }),
    NODE_START,
    timeOf(emptyRoute('alice'), { user: 'alice' }),
  );
  await reader.assertReceived('x\n'.repeat(41));
  report("a user's `onpts N x` by `helper`", '`node -e 0`', [ours, node], 4.3);
  report('that route with no onpts in it', '`node -e 0`', [route, node]);
}

/** The command line of a script that only waits for one line from another, through sudo and the helper's launcher. */
function emptyRoute(user: string): string[] {
  const directory = scratchDirectory();
  const [launcher, client] = [launcherIn(directory), join(directory, 'client.cjs')];
  writeFileSync(launcher, launcherText(LINUX, directory, process.execPath), { mode: 0o755 });
  writeFileSync(join(directory, HELPER_SCRIPT), String.raw`require('fs').writeSync(1, '\n');`);
  writeFileSync(
    client,
    `process.exitCode = 1;
    require('child_process').spawn('sudo', ['-n', '${launcher}']).stdout.on('data', () => process.exit(0));`,
  );
  sudoRule(dropInText(launcher, '/nonexistent', [{ kind: 'user', name: user }]));
  return ['node', client];
}
