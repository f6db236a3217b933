import { ROUTE_NAMES, type RouteName } from '../../core/errors.ts';
import type { TypingOptions } from '../../operations/shared/options.ts';
import { COMMON_OPTIONS, commonOptions, DRY_RUN, duration } from '../common-options.ts';
import type { Entry, FlagsOf, Options } from '../definition.ts';

/** The options of every command that types. */
export const TYPING_OPTIONS = {
  expect: { value: 'NAME', summary: 'Type only if that program would get the keys.' },
  when: {
    value: 'STATE',
    choices: ['idle', 'cmd:'],
    summary: 'Hold back until a shell is at its prompt (idle), or that program would get the keys (cmd:NAME).',
  },
  wait: { summary: 'Return when the command typed has finished.' },
  each: { summary: 'Type into every match of cmd:, cwd: or file:.' },
  'dry-run': DRY_RUN,
  via: { value: 'ROUTE', choices: ROUTE_NAMES, summary: `Take this route alone: ${ROUTE_NAMES.join(', ')}.` },
  ...COMMON_OPTIONS,
} as const satisfies Options;

/** Those of the commands that type the user's own text or keys. */
export const KEYBOARD_OPTIONS = {
  delay: { value: 'MS', summary: 'Pause between characters.' },
  force: { summary: 'Type into password prompts too, and go ahead of a stuck sender. It never overrides the policy.' },
} as const satisfies Options;

export type TypingFlags = FlagsOf<typeof TYPING_OPTIONS & typeof KEYBOARD_OPTIONS>;

export const TYPING_EXIT_STATUSES: Entry[] = [
  ['0', 'Everything was typed.'],
  ['1', 'Nothing was typed: bad usage, no such terminal, denied, or --when timed out.'],
  ['3', 'Part was typed: some bytes, or some targets.'],
  ['4', 'Everything was typed, and --wait timed out or cannot see the command end.'],
];

export function typingOptions(flags: TypingFlags): TypingOptions {
  const { expect, wait, each, force, 'dry-run': dryRun } = flags;
  const delayMs = duration('delay', flags.delay, 1);
  const when = flags.when as TypingOptions['when'];
  return { ...commonOptions(flags), expect, when, wait, each, force, dryRun, delayMs, via: flags.via as RouteName };
}
