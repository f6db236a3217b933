import { writeFileSync } from 'node:fs';
import Mocha from 'mocha';

const { Base, Spec } = Mocha.reporters;

/** `skipped` has, for each test that was skipped, what it lacked: programs, a release, or "root". */
export function summary(passed, failed, skipped) {
  const reasons = skipped.map((needs) => needs.join(', ') || 'something that its title names');
  const lacking = new Set(skipped.flat());
  const isRelease = (need) => need.endsWith('git history');
  const remedies = [
    ...([...lacking].some(isRelease) ? ['git fetch --unshallow'] : []),
    ...([...lacking].some((need) => need !== 'root' && !isRelease(need)) ? ['sudo .ci/install'] : []),
    'sudo env PATH="$PATH" npm test',
  ];
  return [
    `${passed} passed, ${failed} failed, ${skipped.length} skipped`,
    ...[...new Set(reasons)].map(
      (reason) => `  ${reasons.filter((other) => other === reason).length} skipped for lack of ${reason}`,
    ),
    ...(lacking.has('root') ? ['Root must have CAP_SYS_ADMIN, on Linux, to build the sandbox.'] : []),
    ...(lacking.size > 0 ? [`To run the rest: ${remedies.join(' && ')}`] : []),
  ];
}

/** Mocha's usual report, without a line for each skipped test, and with one summary at the end. */
export default class Summary extends Spec {
  #skipped = [];

  constructor(runner, options) {
    super(runner, options);
    for (const event of ['suite', 'suite end', 'pending']) {
      const print = runner.listeners(event).at(-1);
      runner.off(event, print).on(event, (subject) => subject.isPending() || print(subject));
    }
    runner.on('pending', (test) => {
      let suite = test;
      while (suite && !suite.needs) suite = suite.parent;
      this.#skipped.push(suite?.needs ?? []);
    });
  }

  epilogue() {
    if (this.failures.length > 0) Base.list(this.failures);
    const [{ passes: passed, failures: failed }, skipped] = [this.stats, this.#skipped];
    // run.js adds up the files that it runs.
    const path = process.env.ONPTS_TEST_RESULT;
    if (path) writeFileSync(path, JSON.stringify({ passed, failed, skipped }));
    else Base.consoleLog('\n%s', summary(passed, failed, skipped).join('\n'));
  }
}
