import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { endSharedKittys } from '../emulators/fixtures.js';
import { cleanUp } from '../support/cleanup.js';
import { loadSource } from '../support/load-source.js';
import { arbitraryBytes } from '../support/payload.js';
import { bash, onpts, run, succeeds } from '../support/run.js';
import { privileged, SANDBOX } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { processes, Reader } from '../support/terminal.js';
import { until } from '../support/until.js';
import { CHURN, FAULTS } from './faults.js';
import { emulatorFor, EMULATORS, PROGRAMS, SENDERS } from './senders.js';

const SUDO_RULE = '/etc/sudoers.d/stress';

/** One test for each of these seeds. */
export function stressSuite(title, seeds) {
  privileged(title, PROGRAMS, () => {
    let undo;
    before(async () => (undo = await prepare()));
    after(() => undo());
    for (const scenario of seeds.map(scenarioOf)) {
      const { seed, route, fault, mode } = scenario;
      it(`seed ${seed}: ${route}; ${mode} mode; fault: ${fault}`, () => playRound(scenario));
    }
  });
}

/** Sets up what all rounds share. Resolves to the function that undoes it. */
export async function prepare() {
  await Promise.all([loadSource(), sshCommand(), succeeds(onpts(['setup', '--user', 'alice']))]);
  await succeeds(run(['cp', `${import.meta.dirname}/reader.pl`, SANDBOX]));
  writeFileSync(SUDO_RULE, 'alice ALL = (root) NOPASSWD: ALL\n', { mode: 0o440 });
  return () => (rmSync(SUDO_RULE), Promise.all([endSharedKittys(), succeeds(onpts(['setup', '--remove']))]));
}

/** What a seed does. Only the timing is left to chance. */
export function scenarioOf(seed) {
  const entropy = arbitraryBytes(256, seed);
  let used = 0;
  const below = (limit) => entropy.readUInt32BE(4 * used++) % limit;
  const pick = (items) => items[below(items.length)];
  const senders = Object.keys(SENDERS);
  const fault = pick(Object.keys(FAULTS));
  const route = pick(senders.filter((name) => fault !== 'copy mode' || name.startsWith('in tmux')));
  const emulator = emulatorFor(route);
  return {
    seed,
    route,
    emulator,
    fault,
    mode: pick(['raw', 'line', 'switching']),
    size: 1 + below(pick([100, 5000, 60_000])),
    stalls: below(2) === 0,
    churn: below(3) === 0,
    momentMs: below(pick([5, 60])),
    rivals: Array.from({ length: 1 + below(3) }, () =>
      pick(senders.filter((name) => [undefined, emulator].includes(emulatorFor(name)))),
    ),
  };
}

export async function playRound(scenario) {
  // It outlives the round, and so must not count as left over.
  if (scenario.emulator === 'kitty') {
    const { pid } = await EMULATORS.kitty();
    await until(() => processes().some(({ parent, command }) => parent === pid && command === 'sleep'));
  }
  const before = { pids: new Set(processes().map(({ pid }) => pid)), descriptors: readdirSync('/proc/self/fd').length };
  try {
    if (scenario.churn) bash(CHURN);
    const bystander = await Reader.start({ user: 'alice' });
    await FAULTS[scenario.fault](scenario);
    await bystander.assertReceived('');
  } finally {
    await cleanUp();
  }
  const leftovers = () => processes().filter(({ pid }) => !before.pids.has(pid));
  await until(
    () => leftovers().length === 0,
    () => `these to exit: ${JSON.stringify(leftovers())}`,
  );
  await until(() => readdirSync('/proc/self/fd').length <= before.descriptors, 'descriptors to be closed');
}
