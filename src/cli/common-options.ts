import { usageError } from '../core/errors.ts';
import { quoted } from '../core/text.ts';
import type { CommonOptions } from '../operations/shared/options.ts';
import type { FlagsOf, Options } from './definition.ts';
import { tell } from './output/streams.ts';

/** The options of every command that looks at terminals. */
export const COMMON_OPTIONS = {
  timeout: { value: 'SECONDS', summary: 'Bound any wait.' },
  json: { summary: 'Print JSON.' },
  as: { value: 'USER', summary: "Root only: act under that user's policy." },
  host: { char: 'H', value: 'HOST[,HOST...]', repeats: true, summary: 'Act on those hosts, over ssh.' },
} as const satisfies Options;

export const DRY_RUN = { summary: 'Decide and report, but change and type nothing.' } as const;

export function commonOptions({ host, as, timeout }: FlagsOf<typeof COMMON_OPTIONS>): CommonOptions {
  return { host, as, timeoutMs: duration('timeout', timeout, 1000), onNotice: tell };
}

export function duration(name: string, text: string | undefined, msPerUnit: number): number | undefined {
  if (text === undefined) return undefined;
  if (/^(\d+\.?\d*|\.\d+)$/.test(text)) return Number(text) * msPerUnit;
  throw usageError(`--${name} takes a number of ${msPerUnit === 1 ? 'milliseconds' : 'seconds'}, not ${quoted(text)}.`);
}

export function refuseExtraOperands(operands: string[], most: number, advice: string): void {
  const extra = operands[most];
  if (extra !== undefined) throw usageError(`Unexpected word ${quoted(extra)}. ${advice}`);
}
