import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { bundleOf, COMMAND_SCRIPT } from '../src/helper/locations.ts';
import { cacheOf } from '../src/start/code-cache.ts';

/** No system has such a terminal, so this goes most of the way of a send and touches nothing. */
const WARM_UP = ['--dry-run', '--timeout', '60', '9999999999', 'text'];

/**
 * Writes the code cache of the command in `directory`, which fits that Node alone. It holds only what a send runs, since
 * a cache of every function of oclif takes longer to load than it saves.
 */
export function writeCommandCache(node: string, directory: string): void {
  const script = resolve(directory, COMMAND_SCRIPT);
  const program = `
    const [script, cache, ...words] = process.argv.slice(1);
    const { main, warmCache } = require(script);
    process.on('exit', () => (require('fs').writeFileSync(cache, warmCache()), (process.exitCode = 0)));
    main(words);`;
  execFileSync(node, ['-e', program, '--', script, cacheOf(bundleOf(script)), ...WARM_UP], { env: {}, stdio: 'pipe' });
}
