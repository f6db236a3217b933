// The flags and arguments that several commands have, and the library's options that they stand for.
import type { Interfaces } from '@oclif/core';
import * as Args from '@oclif/core/args';
import * as Flags from '@oclif/core/flags';
import { ROUTE_NAMES, usageError, type RouteName } from '../core/errors.ts';
import { quoted } from '../core/text.ts';
import type { CommonOptions, TypingOptions } from '../operations/shared/options.ts';
import { progress } from './output/progress.ts';
import { tell } from './output/streams.ts';

const MS_PER_UNIT = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** A string. Completion offers its `completions`, and the library checks it. */
export const choice = Flags.custom<string, { completions: readonly string[] }>();

/** In milliseconds. A bare number has the `unit`. */
export const duration = Flags.custom<number, { unit: 'ms' | 's' }>({
  parse(text, _, { name, unit }) {
    const [, number, suffix = unit] = /^(\d+\.?\d*|\.\d+)(ms|s|m|h)?$/.exec(text) ?? [];
    if (number !== undefined) return Promise.resolve(Number(number) * MS_PER_UNIT[suffix as keyof typeof MS_PER_UNIT]);
    throw badValue(`--${name} takes a number of ${unit === 's' ? 'seconds' : 'milliseconds'}, not ${quoted(text)}.`);
  },
});

const count = Flags.custom<number>({
  parse(text, _, { name }) {
    if (/^[1-9]\d*$/.test(text)) return Promise.resolve(Number(text));
    throw badValue(`--${name} takes a whole number from 1 up, not ${quoted(text)}.`);
  },
});

/** oclif rewrites the message of what a flag's `parse` throws, so ours travels as the cause. */
export function badValue(message: string): Error {
  return new Error(message, { cause: usageError(message) });
}

/** Unless it is told not to, oclif takes a missing argument from standard input. */
export const targetArg = Args.string({ required: true, ignoreStdin: true });

export const timeoutFlag = duration({
  unit: 's',
  helpValue: 'SECONDS',
  summary: 'Give up any wait after this long. 500ms, 5s, 2m and 1h work too.',
});

export const dryRunFlag = Flags.boolean({ summary: 'Decide and report, but change and type nothing.' });

export const hostFlags = {
  host: choice({
    char: 'H',
    helpValue: 'HOSTS',
    helpGroup: 'HOST',
    multiple: true,
    multipleNonGreedy: true,
    completions: [],
    summary: "Act on those hosts, over ssh: a,b or 'web[01-12]', or @FILE for the names in a file.",
  }),
  fanout: count({ helpValue: 'N', helpGroup: 'HOST', summary: 'Work on this many hosts at once, instead of 8.' }),
  'connect-timeout': duration({
    unit: 's',
    helpValue: 'SECONDS',
    helpGroup: 'HOST',
    summary: 'Give up connecting to a host after this long.',
  }),
};

/** Of every command that looks at terminals. */
export const commonFlags = {
  timeout: timeoutFlag,
  as: choice({ helpValue: 'USER', completions: [], summary: "Root only: act under that user's policy." }),
  ...hostFlags,
};

/** Of every command that types. */
export const typingFlags = {
  expect: choice({ helpValue: 'NAME', completions: [], summary: 'Type only if that program would get the keys.' }),
  when: choice({
    helpValue: 'STATE',
    completions: ['idle', 'cmd:', 'text:'],
    summary:
      'Hold back until a shell is at its prompt (idle), that program would get the keys (cmd:NAME), or the screen shows a match (text:PATTERN).',
  }),
  each: Flags.boolean({ summary: 'Type into every match of cmd:, cwd: or file:.' }),
  'dry-run': dryRunFlag,
  via: choice({
    helpValue: 'ROUTE',
    completions: ROUTE_NAMES,
    summary: `Take this route alone: ${ROUTE_NAMES.join(', ')}.`,
  }),
  ...commonFlags,
};

export function commonOptions(flags: Partial<Interfaces.InferredFlags<typeof commonFlags>>): CommonOptions {
  const { host, as, fanout, timeout: timeoutMs, 'connect-timeout': connectTimeoutMs } = flags;
  return { host, as, fanout, timeoutMs, connectTimeoutMs, onNotice: tell, onHostsDone: progress.onHostsDone };
}

export function typingOptions(flags: Interfaces.InferredFlags<typeof typingFlags>): TypingOptions {
  const { expect, each, when, via, 'dry-run': dryRun } = flags;
  return { ...commonOptions(flags), expect, each, dryRun, when: when as TypingOptions['when'], via: via as RouteName };
}
