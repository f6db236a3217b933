import { StringDecoder } from 'node:string_decoder';
import type { QueueState } from '../../core/backend.ts';
import { ERROR_CODES, type ErrorReport } from '../../core/errors.ts';
import { printable } from '../../core/text.ts';
import { parseObject, type Reply } from '../../helper/protocol.ts';

const LONGEST_LINE = 64 * 1024;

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
  const { kind, id, protocol, release, state, bytesTyped, message, error } = parseObject(line) ?? {};
  const report = parseReport(error);
  if (kind === 'hello') return isCount(protocol) ? { kind, protocol, release: printable(String(release)) } : undefined;
  if (kind === 'refused') return report && { kind, error: report };
  if (!isCount(id)) return undefined;
  if (kind === 'ready') return isQueueState(state) ? { kind, id, state } : undefined;
  if (kind === 'notice') return typeof message === 'string' ? { kind, id, message: printable(message) } : undefined;
  if (!isCount(bytesTyped)) return undefined;
  if (kind === 'next' || kind === 'progress') return { kind, id, bytesTyped };
  return kind === 'result' && (report || error === null) ? { kind, id, bytesTyped, error: report ?? null } : undefined;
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
