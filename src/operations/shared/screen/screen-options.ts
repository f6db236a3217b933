import { usageError } from '../../../core/errors.ts';
import { assertDuration } from '../fleet.ts';
import type { ReplyOptions, TypingOptions } from '../options.ts';
import { Pattern } from './pattern.ts';

/** The options of a send that need a screen, checked. */
export interface ScreenOptions {
  whenText?: Pattern;
  until?: Pattern;
  reply: boolean;
  settleMs?: number;
}

export function parseScreenOptions(options: TypingOptions & ReplyOptions): ScreenOptions {
  const { when, until, reply = false, settleMs, wait, timeoutMs = Infinity } = options;
  assertDuration('The time to settle', settleMs);
  if (settleMs !== undefined && !reply) throw usageError('--settle says when a reply ends, so it needs --reply.');
  const endings = Object.entries({
    '--wait': !!wait,
    '--until': until !== undefined,
    '--settle': settleMs !== undefined,
  });
  const [first, second] = endings.flatMap(([name, isGiven]) => (isGiven ? [name] : []));
  if (second) throw usageError(`${first} and ${second} each say when to stop waiting. Give only one of them.`);
  if (settleMs !== undefined && settleMs >= timeoutMs)
    throw usageError('--settle must be shorter than --timeout, or the wait can only time out.');

  return {
    whenText: String(when).startsWith('text:') ? new Pattern('--when text:', when?.slice('text:'.length)) : undefined,
    until: until === undefined ? undefined : new Pattern('--until', until),
    reply,
    settleMs,
  };
}
