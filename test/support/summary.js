import Mocha from 'mocha';

const { Base, Spec } = Mocha.reporters;

/** Debian's package, where it is not named as the program is. */
const PACKAGES = {
  'ansible-playbook': 'ansible-core',
  'bsd-csh': 'csh',
  cc: 'gcc',
  cvtsudoers: 'sudo',
  flock: 'util-linux',
  fuser: 'psmisc',
  logger: 'bsdutils',
  man: 'man-db',
  ps: 'procps',
  rpm2cpio: 'rpm',
  rpmbuild: 'rpm',
  sg: 'login',
  ssh: 'openssh-client',
  sshd: 'openssh-server',
  visudo: 'sudo',
  Xvfb: 'xvfb',
};

/** `skipped` has, for each test that was skipped, what it lacked: programs, or "root". */
export function summary(passed, failed, skipped) {
  const reasons = skipped.map((needs) => needs.join(', ') || 'something that its title names');
  const lacking = new Set(skipped.flat());
  const packages = new Set([...lacking].filter((need) => need !== 'root').map((need) => PACKAGES[need] ?? need));
  const install = packages.size > 0 ? `sudo apt-get install ${[...packages].sort().join(' ')} && ` : '';
  return [
    `${passed} passed, ${failed} failed, ${skipped.length} skipped`,
    ...[...new Set(reasons)].map(
      (reason) => `  ${reasons.filter((other) => other === reason).length} skipped for lack of ${reason}`,
    ),
    ...(lacking.has('root') ? ['Root must have CAP_SYS_ADMIN, on Linux, to build the sandbox.'] : []),
    ...(lacking.size > 0 ? [`To run the rest: ${install}sudo env PATH="$PATH" npm test`] : []),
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
    Base.consoleLog('\n%s', summary(this.stats.passes, this.stats.failures, this.#skipped).join('\n'));
  }
}
