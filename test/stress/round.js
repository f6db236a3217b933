import assert from 'node:assert/strict';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { cleanUp } from '../support/cleanup.js';
import { tmux } from '../support/emulators.js';
import { arbitraryBytes, numberedLines } from '../support/payload.js';
import { bash, onpts, run, succeeds } from '../support/run.js';
import { as, SANDBOX } from '../support/sandbox.js';
import { sshCommand } from '../support/sshd.js';
import { assertSameBytes, processes, Reader } from '../support/terminal.js';
import { sleep, until } from '../support/until.js';
import { runFault } from './run-fault.js';
import { SENDERS } from './senders.js';

const QUEUE = 4096;
const SUDO_RULE = '/etc/sudoers.d/stress';
const CHURN = 'while :; do /bin/true; (/bin/true &); done';

/** Sets up what all rounds share. Resolves to the function that undoes it. */
export async function prepare() {
  await Promise.all([sshCommand(), succeeds(onpts(['setup', '--user', 'alice']))]);
  await succeeds(run(['cp', `${import.meta.dirname}/reader.pl`, SANDBOX]));
  writeFileSync(SUDO_RULE, 'alice ALL = (root) NOPASSWD: ALL\n', { mode: 0o440 });
  return () => (rmSync(SUDO_RULE), succeeds(onpts(['setup', '--remove'])));
}

/** What a seed does. Only the timing is left to chance. */
export function scenarioOf(seed) {
  const entropy = arbitraryBytes(256, seed);
  let used = 0;
  const below = (limit) => entropy.readUInt32BE(4 * used++) % limit;
  const pick = (items) => items[below(items.length)];
  return {
    seed,
    route: pick(Object.keys(SENDERS)),
    fault: pick(Object.keys(FAULTS)),
    mode: pick(['raw', 'line', 'switching']),
    size: 1 + below(pick([100, 5000, 60_000])),
    stalls: below(2) === 0,
    churn: below(3) === 0,
    momentMs: below(pick([5, 60])),
    rivals: Array.from({ length: 1 + below(3) }, () => pick(Object.keys(SENDERS))),
  };
}

export async function playRound(scenario) {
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

function startReader({ seed, route, rivals, fault, mode, stalls, churn }, { dieAfter = 0, held } = {}) {
  const isPane = [route, ...(fault === 'concurrent senders' ? rivals : [])].some((name) => name.startsWith('pane'));
  return Reader.start({
    user: 'alice',
    emulator: isPane ? tmux('alice') : undefined,
    mode: mode === 'line' ? 'line' : 'raw',
    held,
    before: churn ? `${as('alice', ['sh', '-c'], isPane ? 'alice' : 'root').join(' ')} '${CHURN}' &` : '',
    program: `perl ${SANDBOX}/reader.pl ${seed} ${stalls ? (mode === 'raw' ? 0.1 : 0.003) : 0} ${mode === 'switching' ? 0.2 : 0} ${dieAfter}`,
  });
}

const payloadOf = ({ seed, mode, size }, label = 'a', extra = 0) =>
  mode === 'raw' && label === 'a' ? arbitraryBytes(size + extra, seed) : numberedLines(size + extra, label);

/** All that was typed. It also shows that the lock is free. */
async function drain(reader) {
  await succeeds(run(['flock', '--wait', '20', reader.path, 'true']));
  return reader.allReceived();
}

/** Where the terminal is gone, what was typed but never read went with it. */
function assertEndedEarly({ bytesTyped, error }, received, payload, codes) {
  assertSameBytes(received, payload.subarray(0, received.length));
  assert.ok(
    received.length <= bytesTyped && bytesTyped <= received.length + 2 * QUEUE,
    `${bytesTyped} typed, ${received.length} read`,
  );
  assert.ok(
    error ? codes.test(`${error.code} ${error.message}`) : bytesTyped === payload.length,
    JSON.stringify(error),
  );
}

async function stopInMidSend(scenario, signal) {
  const [reader, payload] = [await startReader(scenario), payloadOf(scenario, 'a', 20_000)];
  const sender = await SENDERS[scenario.route](reader, payload);
  if (scenario.seed % 4 > 0) await until(() => reader.received().length > 0);
  await sleep(scenario.momentMs);
  sender.stop(signal);
  const result = await sender.outcome;
  await until(
    () => !processes().some(({ args }) => /^perl $|helper|^ssh |load-buffer/.test(args)),
    'the parts of a stopped sender to exit',
  );
  const received = await drain(reader);
  assertSameBytes(received, payload.subarray(0, result ? result.bytesTyped : received.length));
  if (result) assert.equal(result.error?.code, received.length < payload.length ? 'INTERRUPTED' : result.error?.code);
}

const FAULTS = {
  async none(scenario) {
    const [reader, payload] = [await startReader(scenario), payloadOf(scenario)];
    const { bytesTyped, error } = await (await SENDERS[scenario.route](reader, payload)).outcome;
    assert.deepEqual({ bytesTyped, error }, { bytesTyped: payload.length, error: null });
    assertSameBytes(await drain(reader), payload);
  },

  async 'stuck reader'(scenario) {
    const [reader, payload] = [await startReader(scenario, { held: true }), payloadOf(scenario, 'a', QUEUE)];
    // The timeout bounds ssh's login and sudo too.
    const { bytesTyped, error } = await (
      await SENDERS[scenario.route](reader, payload, /ssh|helper|tmux/.test(scenario.route) ? 4000 : 200)
    ).outcome;
    assert.equal(error?.code, 'TIMEOUT', error?.message);
    reader.release();
    assertSameBytes(await drain(reader), payload.subarray(0, bytesTyped));
  },

  async 'dying reader'(scenario) {
    const [reader, payload] = [
      await startReader(scenario, { dieAfter: scenario.size }),
      payloadOf(scenario, 'a', 20_000),
    ];
    const { outcome } = await SENDERS[scenario.route](reader, payload);
    await until(() => reader.leader.exitCode !== null);
    await sleep(scenario.momentMs);
    reader.hangUp();
    assertEndedEarly(await outcome, reader.received(), payload, /^HANGUP|^PERMISSION_DENIED .*no process is visible/);
  },

  async 'hang-up and reuse'(scenario) {
    const [reader, payload] = [await startReader(scenario), payloadOf(scenario, 'a', 20_000)];
    const { outcome } = await SENDERS[scenario.route](reader, payload);
    await until(() => reader.received().length > 0);
    await sleep(scenario.momentMs);
    await reader.close();
    // The kernel gives out the lowest free number, so one of these gets the old one as soon as it is free.
    const successors = [];
    while (successors.at(-1)?.name !== reader.name && successors.length < 20)
      successors.push(await Reader.start({ user: 'alice' }));
    assertEndedEarly(await outcome, reader.received(), payload, /^HANGUP/);
    for (const successor of successors) await successor.assertReceived('');
  },

  async 'concurrent senders'(scenario) {
    const reader = await startReader(scenario);
    const routes = [scenario.route, ...scenario.rivals];
    const payloads = routes.map((_, index) => payloadOf(scenario, 'bcde'[index], 10));
    const results = await Promise.all(
      routes.map(async (route, index) => (await SENDERS[route](reader, payloads[index])).outcome),
    );
    assert.deepEqual(
      results.map(({ error }) => error),
      routes.map(() => null),
    );
    const received = await drain(reader);
    assertSameBytes(received, Buffer.concat(payloads.sort((a, b) => received.indexOf(a) - received.indexOf(b))));
  },

  run: runFault,
  'interrupted sender': (scenario) => stopInMidSend(scenario, 'SIGINT'),
  'killed sender': (scenario) => stopInMidSend(scenario, 'SIGKILL'),
};
