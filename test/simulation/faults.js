// Makes each system call of a scenario fail in turn, and checks that onpts then claims nothing that is not so.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { OnptsError } from '../../src/core/errors.ts';
import { cd } from '../../src/operations/cd/cd.ts';
import { send } from '../../src/operations/send/send.ts';
import { cleanUp } from '../support/cleanup.js';
import { numberedLines } from '../support/payload.js';
import { assertSameBytes } from '../support/terminal.js';
import { fail } from './errno.js';
import { simulatedWorld } from './world.js';

/** Without ENOENT and ENXIO, by which a kernel says that something is gone. */
const ERRNOS = ['EINTR', 'EAGAIN', 'ENOMEM', 'EMFILE', 'EOVERFLOW', 'EIO', 'EACCES'];
const GONE = ['HANGUP', 'NO_SUCH_TERMINAL'];
const SEED = Number(process.env.SEED ?? 1);
const MOST_CALLS = 90;
/** Failing for good, these would mean something else: a lock that is never free, or a ps that lacks the column. */
const FAILS_ONCE = /^\w+ (\/var\/run\/|ps -p )/;

const isCrash = (error) => error instanceof Error && (!(error instanceof OnptsError) || isCrash(error.cause));

/** Each scenario prepares a world, and gives what to try there and what must hold afterwards. */
const refusal = (occupy) => (world) => {
  const reader = world.reader({ user: 'alice' });
  occupy(world, reader);
  return {
    attempt: () => send(reader.name, 'text', world.options),
    async check(error) {
      assert.ok(error, 'it was allowed');
      assertSameBytes(await reader.allReceived(), '');
    },
  };
};

const busyShell = (occupy) => (world) => {
  const reader = world.reader({ mode: 'line' });
  reader.leader.command = 'ksh';
  occupy(world, reader);
  return {
    attempt: () => cd(reader.name, '/tmp', world.options),
    async check(error) {
      assert.ok(error && reader.pty.signalsRaised === 0, 'it was taken for idle');
      assertSameBytes(await reader.allReceived(), '');
    },
  };
};

function longSend(world, { capacity }) {
  const [reader, input] = [world.reader({ mode: 'line', slow: true }), numberedLines(capacity + 300)];
  return {
    attempt: () => send(reader.name, null, { ...world.options, input }),
    async check(error) {
      const claimed = error ? (error.results[0]?.bytesTyped ?? 0) : input.length;
      assertSameBytes(await reader.allReceived(), input.subarray(0, claimed));
    },
  };
}

function anotherSendersTurn(world) {
  const reader = world.reader({ user: 'alice' });
  const { pid, uids } = world.kernel.spawn({ user: 'alice', command: 'perl' });
  world.kernel.createFile(`/tmp/onpts.${reader.name.replace('/', '.')}.${pid}.rival`, uids[1]);
  return {
    attempt: () => send(reader.name, 'text', { ...world.options, timeoutMs: 150 }),
    async check(error) {
      assert.ok(error, 'it did not wait');
      assertSameBytes(await reader.allReceived(), '');
    },
  };
}

/** The shell starts a job for the line, which never ends. */
function endlessCommand(world) {
  const { kernel } = world;
  const { name, pty, leader } = world.reader({ mode: 'line', held: true });
  leader.command = 'ksh';
  const inject = pty.inject.bind(pty);
  pty.inject = (byte) => {
    inject(byte);
    if (pty.read(Infinity).length > 0)
      pty.foregroundGroup = kernel.spawn({ terminal: pty, parent: leader.pid, command: 'make' }).pid;
  };
  return {
    attempt: () => send(name, 'make', { ...world.options, wait: true, timeoutMs: 300 }),
    check: (error) => assert.ok(error, 'it was reported as ended'),
  };
}

const SCENARIOS = {
  "root's job on alice's terminal": refusal(({ kernel }, { pty }) => kernel.spawn({ terminal: pty, holds: [] })),
  "root holds alice's terminal": refusal(({ kernel }, { pty }) => kernel.spawn({ holds: [pty] })),
  "root's process descends from her shell": refusal(({ kernel }, { leader }) => kernel.spawn({ parent: leader.pid })),
  'her terminal has no leader': refusal(({ kernel }, { pty, leader }) => {
    kernel.spawn({ user: 'alice', terminal: pty });
    kernel.exit(leader);
  }),
  'her job has a privilege': refusal(({ kernel }, { pty }) =>
    kernel.spawn({ user: 'alice', terminal: pty, privileged: true }),
  ),
  "root's shell is behind her relay": refusal((world, { leader }) =>
    leader.masters.push(world.reader({ user: 'root' }).pty),
  ),
  'the shell runs a script': busyShell((_, { leader }) => (leader.args = 'ksh deploy')),
  'the shell runs a job': busyShell(({ kernel }, { pty, leader }) => {
    pty.foregroundGroup = kernel.spawn({ terminal: pty, parent: leader.pid, command: 'make' }).pid;
  }),
  'the shell waits for a job': busyShell(({ kernel }, { pty, leader }) =>
    kernel.spawn({ terminal: pty, parent: leader.pid, command: 'sleep' }),
  ),
  'the command never ends': endlessCommand,
  "it is another sender's turn": anotherSendersTurn,
  'the text is longer than the queue': longSend,
};
const NEED_PROCFS = ['her job has a privilege', "root's shell is behind her relay"];
const AS_ALICE = /alice's|\bher\b/;

/** `errorsPerCall` of the ERRNOS are chosen for each call, by the seed in $SEED. */
export function faultSuite(createKernel, { hasProcfs, capacity, errorsPerCall }) {
  for (const [title, prepare] of Object.entries(SCENARIOS)) {
    if (!hasProcfs && NEED_PROCFS.includes(title)) continue;
    const isRefusal = AS_ALICE.test(title);

    /** Gives the calls that were made. */
    async function play(fault) {
      const world = simulatedWorld(createKernel(), { as: isRefusal ? 'alice' : undefined });
      const { attempt, check } = prepare(world, { capacity });
      const calls = [];
      world.kernel.beforeCall = (name, subject) => {
        // A burst is hundreds of the same call. Its first byte and one in the middle stand for all.
        if (name === 'TIOCSTI' && subject !== 0 && subject !== 20) return;
        const call = `${name} ${subject}`;
        const position = calls.push(call);
        // The policy looks more than once, and a second look would hide what the first made of its failure.
        const isRepeated = isRefusal && call === calls[fault?.position - 1] && !FAILS_ONCE.test(call);
        if (position === fault?.position || isRepeated) fail(fault.errno);
      };
      const error = await attempt().then(
        () => undefined,
        (reason) => reason,
      );
      try {
        await check(error);
        // From a terminal, EIO does mean a hang-up.
        const mayBeGone = fault?.errno === 'EIO' && /^(open|fstat|ioctl|TIOCSTI)/.test(calls[fault.position - 1]);
        assert.ok(mayBeGone || !GONE.includes(error?.code), 'it was reported as gone');
        assert.ok(!isCrash(error), 'it crashed');
      } catch (failure) {
        const cause = fault ? `${fault.errno} from "${calls[fault.position - 1]}"` : 'no fault';
        throw new Error(`With ${cause}: ${failure.message} (${error?.message})`, { cause: failure });
      }
      return calls;
    }

    it(title, async () => {
      // Waiting repeats its calls for as long as the time allows.
      const count = Math.min((await play()).length, MOST_CALLS);
      assert.ok(count > 3);
      const choices = fc.shuffledSubarray(ERRNOS, { minLength: errorsPerCall, maxLength: errorsPerCall });
      const sample = fc.sample(choices, { seed: SEED, numRuns: count });
      // Side by side, each on a machine of its own, since they spend most of their time waiting.
      for (let round = 0; round < errorsPerCall; round++) {
        await Promise.all(sample.map((errnos, index) => play({ position: index + 1, errno: errnos[round] })));
        await cleanUp();
      }
    });
  }
}
