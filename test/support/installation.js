// For the tests of setup: what it leaves on the machine, and what a site does to sudo.
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { afterTest } from './cleanup.js';
import { bash, fails, onpts, run, succeeds, succeedsQuietly } from './run.js';
import { Reader } from './terminal.js';

export const DROP_IN = '/etc/sudoers.d/zzz-onpts';
export const setup = (...args) => onpts(['setup', ...args]);

export function removeAfterEachTest() {
  beforeEach(() => afterTest(() => succeeds(setup('--remove'))));
}

/** One setup for all tests of a suite, none of which may change it. */
export function grantForSuite(user) {
  before(() => succeeds(setup('--user', user)));
  after(() => succeeds(setup('--remove')));
}

/** conda-forge leaves its files writable by their group, which setup refuses. This changes only the sandbox's copy. */
export function makeRootsAlone(node) {
  return succeeds(bash(`ldd ${node} | grep -o '/opt/[^ ]*' | xargs chmod go-w ${node}`));
}

/** Every file that setup could touch, with its kind, mode, owner and content. */
export function snapshot() {
  // The machine may keep gigabytes of its own under /opt.
  const find = "find /opt /etc/sudoers* -path '/opt/*' ! -path '/opt/onpts*' -prune -o";
  return succeeds(bash(`${find} -printf '%p %y %m %U %l\\n' | sort; ${find} -type f -exec cksum {} + | sort`));
}

/** Adds a line to a file for the current test, and gives its number. */
export function appendLine(path, line) {
  const before = readFileSync(path, 'utf8');
  afterTest(() => writeFileSync(path, before));
  appendFileSync(path, `${line}\n`);
  return before.split('\n').length;
}

/** An account of any name, as a directory service could supply it. Gives its id. */
export function addAccount(name, id, { group = name, members = [] } = {}) {
  appendLine('/etc/passwd', `${name}:x:${id}:${id}::/:/bin/sh`);
  appendLine('/etc/shadow', `${name}:*:19000::::::`);
  appendLine('/etc/group', `${group}:x:${id}:${members.join(',')}`);
  return id;
}

export async function mayRunHelper(user) {
  const command = ['sudo', '-n', '-u', 'root', '/opt/onpts/helper'];
  const ids = typeof user === 'number' ? ['setpriv', `--reuid=${user}`, `--regid=${user}`, '--init-groups'] : undefined;
  return (await (ids ? run([...ids, ...command]) : run(command, { user }))).stdout.includes('"hello"');
}

export async function assertTypes(user, command = ['onpts', '--via', 'helper']) {
  const reader = await Reader.start({ user });
  await succeedsQuietly(run([...command, reader.number, 'hunter2'], { user }));
  await reader.assertReceived('hunter2\n');
}

/** A send of the user's fails with this message, and types nothing. `login` is how root becomes the user. */
export async function assertTold(user, message, login) {
  const reader = await Reader.start({ user });
  const send = ['onpts', '--via', 'helper', reader.number, 'text'];
  const { stderr } = await fails(login ? run([...login, ...send]) : run(send, { user }), 1, message);
  await reader.assertReceived('');
  return stderr;
}

/** Runs the command that ends a piece of advice, as an admin who pastes it would. */
export async function paste(advice) {
  const [, command] = /: (sudo [^\n]*)\n?$/.exec(advice);
  writeFileSync('/etc/sudoers.d/admin', 'carol ALL = (ALL) NOPASSWD: ALL\n', { mode: 0o440 });
  try {
    return await succeeds(bash(command, { user: 'carol' }));
  } finally {
    rmSync('/etc/sudoers.d/admin');
  }
}
