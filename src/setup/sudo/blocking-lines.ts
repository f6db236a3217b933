import { printable, quoted } from '../../core/text.ts';
import type { Ruling } from './ruling.ts';
import type { Directive } from './syntax.ts';

/** A line of sudoers that spoils a grant: by turning on the setting `flag`, or else by overriding it. */
export interface BlockingLine {
  entry: Directive;
  flag?: string;
}

const STOPPING_FLAGS = ['noexec', 'intercept', 'stay_setuid', 'requiretty', 'runchroot'];
const LOGGING_FLAG = 'log_stdin';

/** What keeps the helper from starting. */
export function lineThatBlocks(ruling: Ruling, isOriginal: boolean): BlockingLine | undefined {
  if (ruling.overriddenBy) return { entry: ruling.overriddenBy };
  // Of these sudo-rs knows only the first, and skips a line that has another.
  for (const flag of isOriginal ? STOPPING_FLAGS : STOPPING_FLAGS.slice(0, 1)) {
    const entry = ruling.switchedOnBy(flag);
    if (entry) return { entry, flag };
  }
  return undefined;
}

/** What puts the typed text into sudo's I/O log. sudo-rs has no such log. */
export function lineThatLogsInput(ruling: Ruling, isOriginal: boolean): BlockingLine | undefined {
  const entry = isOriginal ? ruling.switchedOnBy(LOGGING_FLAG) : undefined;
  return entry && { entry, flag: 'log_input' };
}

/** One sentence. `who` holds the grant. */
export function describeBlockingLine({ entry, flag }: BlockingLine, who: string): string {
  const line = describeLine(entry);
  if (flag === undefined) return `The grant to ${who} is overridden by ${line}: the last rule that matches wins.`;
  if (flag === 'log_input') return `What ${who} types reaches sudo's I/O log, since ${line} turns on log_input.`;
  return `The helper cannot start for ${who}, since ${line} turns on ${flag}.`;
}

export function describeLine({ text, place }: Directive): string {
  const shown = quoted(text.replace(/\s+/g, ' ').slice(0, 120));
  return place ? `${printable(place.file)}:${place.line} (${shown})` : `sudo's line ${shown}`;
}
