import type { PtyKind } from '../../backends/shared/probes.ts';
import type { Terminal } from '../../core/backend.ts';
import type { Stroke, Typist } from '../../core/delivery/typist.ts';
import { Wait } from '../../core/delivery/wait.ts';
import { OnptsError } from '../../core/errors.ts';
import type { Channel } from '../../core/host.ts';
import { countOf, lastLine } from '../../core/text.ts';
import type { Machine } from '../machine.ts';
import type { CommonOptions } from '../options.ts';

/**
 * As the leader of a new session, the shell acquires the terminal by opening it. It prints its pid and starts to read
 * only at a word from us, so that the queue fills first.
 */
const READER = 'exec 3<&0 <"$1" && stty raw -echo && echo $$ && read go <&3 && exec cat -u';
const HOLD_READER_MS = 150;
const STEP_MS = 10_000;
/** Three times the largest queue of any system. The lines are numbered, so that a gap cannot hide. */
const PAYLOAD = Buffer.from(Array.from({ length: 1536 }, (_, line) => `${String(line).padStart(7, '0')}\n`).join(''));

/** Types into a new pty, by the route that real sends take. Says what held, or throws what did not. */
export async function prove(machine: Machine, kind: PtyKind, options: CommonOptions): Promise<string> {
  const patience = { timeoutMs: options.timeoutMs ?? STEP_MS, signal: options.signal };
  const pty = await kind.open();
  const reader = machine.host.start(['/bin/sh', '-c', READER, 'sh', pty.path]);
  const readUntil = collector(reader);
  let typist: Typist | undefined;
  let release: NodeJS.Timeout | undefined;
  try {
    const pidLine = await new Wait('the reader to start', patience).for(readUntil((bytes) => bytes.includes('\n')));
    const terminal = await machine.backend.naming.find(pty.path);
    if (!terminal) throw failed(`${pty.path} is not among the terminals in use`);
    const pid = parseInt(pidLine.toString(), 10);
    const ids = await assertEnumerated(machine, terminal, pid);

    ({ typist } = await machine.openRoute(await machine.standAmong([terminal]), [terminal]));
    async function* script(): AsyncGenerator<Stroke> {
      release = setTimeout(() => reader.write(Buffer.from('\n')), HOLD_READER_MS);
      yield await Promise.resolve(PAYLOAD);
    }
    const { error } = await typist.type(terminal, script, patience);
    if (error) throw new OnptsError(error.code, error.message);

    const echoed = await new Wait('what was typed to come back', patience).for(
      readUntil((bytes) => bytes.length >= PAYLOAD.length),
    );
    if (!echoed.equals(PAYLOAD)) throw failed('what came back differs from what was typed');
    return `typed ${countOf(PAYLOAD.length, 'byte')} into ${terminal.name} and read them back; found the reader, process ${pid}, ${ids}`;
  } finally {
    clearTimeout(release);
    reader.end();
    await Promise.all([typist?.close(), pty.close()]);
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
