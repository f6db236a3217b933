import { StringDecoder } from 'node:string_decoder';
import type { QueueState } from '../../core/backend.ts';
import { ERROR_CODES, type ErrorReport } from '../../core/errors.ts';
import { ID_KINDS, type BlindSpot, type Refusal } from '../../core/policy.ts';
import { TIES } from '../../core/refusals.ts';
import { printable } from '../../core/text.ts';
import { parseObject, type Reply } from '../../helper/protocol.ts';

const LONGEST_LINE = 64 * 1024;
const PROCESS_RULES: Refusal['rule'][] = ['uid', 'gid', 'group', 'privilege', 'unreadable'];
const TERMINAL_RULES: Refusal['rule'][] = ['own-terminal', 'owner', 'no-process', 'no-leader', 'gap'];

/** The helper's replies. They may come from another machine, so each is checked, and the first bad one ends them. */
export async function* readReplies(output: AsyncIterable<Buffer>): AsyncGenerator<Reply, void> {
  const decoder = new StringDecoder();
  let unfinished = '';
  for await (const chunk of output) {
    const lines = (unfinished + decoder.write(chunk)).split('\n');
    unfinished = lines.pop() ?? '';
    for (const line of lines) {
      const reply = parseReply(line);
      if (!reply) return;
      yield reply;
    }
    if (unfinished.length > LONGEST_LINE) return;
  }
}

function parseReply(line: string): Reply | undefined {
  const { kind, id, protocol, release, state, bytesTyped, message, error, refusal, blindSpots } =
    parseObject(line) ?? {};
  const report = parseReport(error);
  if (kind === 'hello') return isCount(protocol) ? { kind, protocol, release: printable(String(release)) } : undefined;
  if (kind === 'refused') return report && { kind, error: report };
  if (!isCount(id)) return undefined;
  if (kind === 'ready') return isQueueState(state) ? { kind, id, state } : undefined;
  if (kind === 'notice') return typeof message === 'string' ? { kind, id, message: printable(message) } : undefined;
  if (!isCount(bytesTyped)) return undefined;
  if (kind === 'next' || kind === 'progress') return { kind, id, bytesTyped };
  if (kind !== 'result' || !(report || error === null)) return undefined;
  const verdict = report?.code === 'PERMISSION_DENIED' && { refusal: parseRefusal(refusal, report.message) };
  return { kind, id, bytesTyped, error: report ?? null, ...verdict, blindSpots: parseBlindSpots(blindSpots) };
}

/** Each field gets its type. A rule that this release does not know, or none, leaves the helper's own words. */
function parseRefusal(value: unknown, message: string): Refusal {
  const { rule, tie, kind, id, caller, pid, command, privilege, problem } = (value ?? {}) as Record<string, unknown>;
  const isAmong = (known: readonly unknown[], word: unknown): boolean => known.includes(word);
  const isOfProcess = isAmong(PROCESS_RULES, rule) && isAmong(Object.keys(TIES), tie) && isCount(pid);
  if (!isOfProcess && !isAmong(TERMINAL_RULES, rule)) return { rule: 'worded', message };
  return {
    ...{ rule, id: Number(id), caller: Number(caller), privilege: String(privilege), problem: String(problem) },
    ...(isOfProcess && { pid, command: String(command), tie }),
    ...(isAmong(['uid', 'gid'], rule) && { kind: ID_KINDS.find((known) => known === kind) ?? 'real' }),
  } as Refusal;
}

function parseBlindSpots(value: unknown): BlindSpot[] | undefined {
  if (!Array.isArray(value)) return undefined;
  return value.map((spot?: Partial<BlindSpot> | null) => ({ pid: Number(spot?.pid), command: String(spot?.command) }));
}

function parseReport(value: unknown): ErrorReport | undefined {
  const { code, message } = (value ?? {}) as Record<string, unknown>;
  if (typeof message !== 'string') return undefined;
  return {
    code: ERROR_CODES.find((known) => known === code) ?? 'SYSTEM_ERROR',
    message: message.split('\n', 2).map(printable).join('\n'),
  };
}

function isQueueState(value: unknown): value is QueueState {
  const { modes, limits } = (value ?? {}) as Partial<QueueState>;
  return Array.isArray(modes?.lineEnds) && Array.isArray(modes.signals) && isCount(limits?.longestLine);
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && Number(value) >= 0;
}
