import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { PROJECT, scratchDirectory } from '../support/sandbox.js';
import { summary } from '../support/summary.js';

describe('the summary of the tests', () => {
  it('counts what was skipped by its reason, and gives the command that runs it', () => {
    assert.deepEqual(summary(5, 1, [['tcsh'], ['tcsh'], ['release 0.1.0 in the git history']]), [
      '5 passed, 1 failed, 3 skipped',
      '  2 skipped for lack of tcsh',
      '  1 skipped for lack of release 0.1.0 in the git history',
      'To run the rest: git fetch --unshallow && sudo .ci/install && sudo env PATH="$PATH" npm test',
    ]);
  });

  it('adds up all files, counts one that does not load as failed, and reports failures last', () => {
    const directory = scratchDirectory();
    const files = { good: "it('passes', () => {});", bad: "it('fails', () => { throw new Error(); });", broken: '(' };
    for (const [name, text] of Object.entries(files)) writeFileSync(`${directory}/${name}.test.js`, text);
    const options = { encoding: 'utf8', env: { ...process.env, SUFFIX: '.test.js' } };
    const { status, stdout } = spawnSync(process.execPath, [`${PROJECT}/test/run.js`, directory], options);
    assert.ok(stdout.indexOf('passes') < stdout.indexOf('1) fails'), stdout);
    assert.match(stdout, /\n1 passed, 2 failed, 0 skipped\n/);
    assert.equal(status, 1);
  });
});
