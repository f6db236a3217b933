import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { bundleOf, COMMAND_SCRIPT } from '../src/helper/locations.ts';
import { cacheOf } from '../src/start/code-cache.ts';
import { Pty } from './pty.ts';

/** No system has such a terminal, so a send to it ends early and touches nothing. */
const NO_TERMINAL = '9999999999';

/**
 * Writes the code cache of the command in `directory`, which fits that Node alone. It holds only what a send runs, since
 * a cache of every function of oclif takes longer to load than it saves.
 */
export async function writeCommandCache(node: string, directory: string): Promise<void> {
  const script = resolve(directory, COMMAND_SCRIPT);
  const program = `
    const [script, cache, ...words] = process.argv.slice(1);
    const { main, warmCache } = require(script);
    process.on('exit', () => (require('fs').writeFileSync(cache, warmCache()), (process.exitCode = 0)));
    main(words);`;
  // Without a terminal the cache holds less, and the command starts a little more slowly.
  const pty = await openTarget().catch(() => undefined);
  // The route `root` asks nothing of sudo or of another process. It refuses a user, after most of the way.
  const words = ['--via', 'root', '--timeout', '60', pty?.path ?? NO_TERMINAL, 'text'];
  try {
    execFileSync(node, ['-e', program, '--', script, cacheOf(bundleOf(script)), ...words], { env: {}, stdio: 'pipe' });
  } finally {
    pty?.hangUp();
  }
}

/** A terminal of the build's own, whose reader ends when it hangs up. */
async function openTarget(): Promise<Pty | undefined> {
  if (process.platform !== 'linux') return undefined;
  const pty = (await Pty.open({ watched: false })).start(['cat'], {});
  if (pty.leader) await once(pty.leader, 'spawn');
  return pty;
}
