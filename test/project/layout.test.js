import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { PROJECT, scratchDirectory } from '../support/sandbox.js';

/** Who imports whom, and the rule that it breaks. */
const IMPORTS = [
  ['cli/a', 'commands/a', 'imports-point-down'],
  ['emulators/tmux/b', 'routes/b', 'imports-point-down'],
  ['core/c', 'hosts/c', 'imports-point-down'],
  ['operations/cd/d', 'operations/run/d', 'no-sibling-but-shared'],
  ['operations/shared/e', 'operations/run/e', 'no-sibling-but-shared'],
  ['backends/linux/f', 'backends/hpux/f', 'no-sibling-but-shared'],
  ['core/g', 'core/h', 'no-circle'],
  ['core/h', 'core/g'],
  ['operations/cd/i', 'operations/shared/i'],
  ['commands/j', 'core/j'],
];

describe('the linter', () => {
  it('refuses an import against the layout, and a circle, even of types', () => {
    const cwd = scratchDirectory();
    const write = (file, text) => {
      mkdirSync(dirname(join(cwd, 'src', file)), { recursive: true });
      writeFileSync(join(cwd, 'src', `${file}.ts`), `${text}\n`, { flag: 'a' });
    };
    for (const [from, to] of IMPORTS) {
      write(from, `import type {} from './${relative(dirname(from), to)}.ts';`);
      write(to, 'export {};');
    }
    const args = ['--config', `${PROJECT}/.dependency-cruiser.js`, '--output-type', 'json', 'src'];
    const { stdout } = spawnSync(`${PROJECT}/node_modules/.bin/depcruise`, args, { cwd });
    const found = JSON.parse(stdout).summary.violations.map(({ from, rule }) => `${from} ${rule.name}`);
    const expected = IMPORTS.flatMap(([from, , rule]) => (rule ? `src/${from}.ts ${rule}` : []));
    assert.deepEqual(found.sort(), [...expected, 'src/core/c.ts only-hosts-touch-a-machine'].sort());
  });
});
