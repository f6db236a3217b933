// What goes wrong in a round of the stress run, and what must hold all the same.
import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { arbitraryBytes, numberedLines } from '../support/payload.js';
import { run, succeeds } from '../support/run.js';
import { as, SANDBOX } from '../support/sandbox.js';
import { assertSameBytes, processes, Reader } from '../support/terminal.js';
import { sleep, until } from '../support/until.js';
import { runFault } from './run-fault.js';
import { EMULATORS, SENDERS } from './senders.js';

const QUEUE = 4096;
export const CHURN = 'while :; do /bin/true; (/bin/true &); done';

async function startReader({ seed, emulator: kind, mode, stalls, churn }, { dieAfter = 0, held } = {}) {
  const emulator = await EMULATORS[kind]?.();
  const reader = await Reader.start({
    user: 'alice',
    emulator,
    mode: mode === 'line' ? 'line' : 'raw',
    held,
    before: churn ? `${as('alice', ['sh', '-c'], emulator ? 'alice' : 'root').join(' ')} '${CHURN}' &` : '',
    program: `perl ${SANDBOX}/reader.pl ${seed} ${stalls ? (mode === 'raw' ? 0.1 : 0.003) : 0} ${mode === 'switching' ? 0.2 : 0} ${dieAfter}`,
  });
  return Object.assign(reader, { emulator });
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
  // An emulator whose window closes in the middle of a burst cannot say how far it got.
  const inDoubt = Number(/hung up\. Up to (\d+) more byte/.exec(error?.message)?.[1] ?? 0);
  assert.ok(
    received.length <= bytesTyped + inDoubt && bytesTyped <= received.length + 2 * QUEUE,
    `${bytesTyped} typed, ${received.length} read`,
  );
  assert.ok(
    error ? inDoubt > 0 || codes.test(`${error.code} ${error.message}`) : bytesTyped === payload.length,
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
    () => !processes().some(({ args }) => /^perl $|helper|^ssh |load-buffer|source-file/.test(args)),
    'the parts of a stopped sender to exit',
  );
  const received = await drain(reader);
  assertSameBytes(received, payload.subarray(0, result ? result.bytesTyped : received.length));
  if (result) assert.equal(result.error?.code, received.length < payload.length ? 'INTERRUPTED' : result.error?.code);
}

/** All must arrive, though `disturb` is called again and again from before the send until it has ended. */
async function sendThrough(scenario, disturb) {
  const [reader, payload] = [await startReader(scenario), payloadOf(scenario)];
  const { outcome } = await SENDERS[scenario.route](reader, payload);
  let isOver = !disturb;
  const disturbing = (async () => {
    while (!isOver) await disturb(reader);
  })();
  const { bytesTyped, error } = await outcome.finally(() => (isOver = true));
  await disturbing;
  assert.deepEqual({ bytesTyped, error }, { bytesTyped: payload.length, error: null });
  assertSameBytes(await drain(reader), payload);
}

export const FAULTS = {
  none: (scenario) => sendThrough(scenario),

  // As `mesg n` and `mesg y` do.
  chmod: (scenario) =>
    sendThrough(scenario, async ({ path }) => {
      for (const mode of [0o600, 0o620]) {
        chmodSync(path, mode);
        await sleep(1 + scenario.momentMs);
      }
    }),

  'copy mode': (scenario) =>
    sendThrough(scenario, async ({ emulator }) => {
      emulator.tell('copy-mode');
      await sleep(scenario.momentMs);
      emulator.tell('send-keys', '-X', 'cancel');
      await sleep(20 + 2 * scenario.momentMs);
    }),

  async 'stuck reader'(scenario) {
    const [reader, payload] = [await startReader(scenario, { held: true }), payloadOf(scenario, 'a', QUEUE)];
    // The timeout bounds ssh's login and sudo too.
    const { bytesTyped, error } = await (
      await SENDERS[scenario.route](reader, payload, /ssh|helper|^in /.test(scenario.route) ? 4000 : 200)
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
