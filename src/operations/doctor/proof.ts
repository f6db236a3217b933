import type { Terminal } from '../../core/backend.ts';
import type { Chunk, Sender } from '../../core/delivery/sender.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { OnptsError, type RouteName } from '../../core/errors.ts';
import type { Channel } from '../../core/host.ts';
import type { BlindSpot } from '../../core/policy.ts';
import { countOf, lastLine, printable } from '../../core/text.ts';
import { watch } from '../../core/time.ts';
import type { Machine } from '../shared/machine.ts';
import type { CommonOptions } from '../shared/options.ts';
import type { EchoProcess } from './echo-process.ts';

const HOLD_READER_MS = 150;
const STEP_MS = 10_000;
/** Three times the largest queue of any system. The lines are numbered, so that a gap cannot hide. */
const PAYLOAD = Buffer.from(Array.from({ length: 1536 }, (_, line) => `${String(line).padStart(7, '0')}\n`).join(''));

export interface Proof {
  detail: string;
  blindSpots?: BlindSpot[];
}

/** Types into the reader's terminal as a real send by that route would. Says what held, or throws what did not. */
export async function prove(
  machine: Machine,
  reader: EchoProcess,
  via: RouteName,
  options: CommonOptions,
): Promise<Proof> {
  const waitOptions = { timeoutMs: options.timeoutMs ?? STEP_MS, signal: options.signal };
  const { channel } = reader;
  const readUntil = collector(channel);
  let sender: Sender | undefined;
  let release: NodeJS.Timeout | undefined;
  try {
    const line = await new Wait('the reader to start', waitOptions).for(readUntil((bytes) => bytes.includes('\n')));
    const [pid, path = reader.path ?? ''] = line.toString().trim().split(' ');
    const terminal = await machine.backend.naming.find(path);
    if (!terminal) throw failed(`${printable(path)} is not among the terminals in use`);
    const ids = await assertEnumerated(machine, terminal, Number(pid));

    sender = await machine.sender(await machine.accessTo([terminal]), [terminal], via);
    async function* script(): AsyncGenerator<Chunk> {
      release = setTimeout(() => channel.write(Buffer.from('\n')), HOLD_READER_MS);
      yield await Promise.resolve(PAYLOAD);
    }
    const { error, blindSpots } = await sender.type(terminal, script, waitOptions);
    if (error) throw new OnptsError(error.code, error.message);

    const echoed = await new Wait('what was typed to come back', waitOptions).for(
      readUntil((bytes) => bytes.length >= PAYLOAD.length),
    );
    if (!echoed.equals(PAYLOAD)) throw failed('what came back differs from what was typed');
    const detail = `typed ${countOf(PAYLOAD.length, 'byte')} into ${terminal.name} and read them back; found the reader, process ${Number(pid)}, ${ids}`;
    return { detail, blindSpots };
  } finally {
    clearTimeout(release);
    channel.end();
    await Promise.all([sender?.close(), reader.close()]);
    // The reader tidies up before its output ends.
    await watch(readUntil(() => false))(STEP_MS);
  }
}

async function assertEnumerated({ backend, host }: Machine, terminal: Terminal, pid: number): Promise<string> {
  const { uid, gid } = host.facts;
  const [{ entries, gaps }, credentials] = await Promise.all([
    backend.processes.scan({ terminals: [terminal] }),
    backend.processes.credentials([pid], uid),
  ]);
  if (!entries.some((entry) => entry.pid === pid && entry.terminal === terminal.name)) {
    throw failed(
      `the reader, process ${pid}, was not found on ${terminal.name}${gaps[0] ? ` (${gaps[0].problem})` : ''}`,
    );
  }
  const threads = credentials.get(pid);
  // Root types without the policy's look at the ids, which some ps cannot show.
  if (uid === 0 && threads && !Array.isArray(threads) && threads.withheld) return 'whose ids are not shown';
  if (!Array.isArray(threads)) throw failed(`the reader's ids cannot be seen (${threads?.problem ?? 'it has exited'})`);
  if (!threads.every(({ uids, gids }) => uids.effective === uid && gids.effective === gid))
    throw failed(`the reader does not show uid ${uid} and gid ${gid}`);
  return 'with the right ids';
}

function collector(reader: Channel): (isEnough: (bytes: Buffer) => boolean) => Promise<Buffer> {
  const chunks = reader.output[Symbol.asyncIterator]();
  return async (isEnough) => {
    let bytes = Buffer.alloc(0);
    while (!isEnough(bytes)) {
      const next = await chunks.next();
      if (next.done) throw failed(`the reader ended early (${lastLine(reader.diagnostics()) || 'it said nothing'})`);
      bytes = Buffer.concat([bytes, next.value]);
    }
    return bytes;
  };
}

function failed(problem: string): OnptsError {
  return new OnptsError(
    'SYSTEM_ERROR',
    `The proof failed: ${problem}.\nPlease report this, with the output of "onpts doctor --json".`,
  );
}
