import { usageError } from '../core/errors.ts';
import { quoted } from '../core/text.ts';
import type { CommonOptions } from '../library/options.ts';
import type { Flags } from './options.ts';
import { tell } from './output.ts';

export function commonOptions(flags: Flags): CommonOptions {
  return { host: flags.host, as: flags.as, timeoutMs: duration(flags, 'timeout', 1000), onNotice: tell };
}

export function duration(flags: Flags, name: 'timeout' | 'delay', msPerUnit: number): number | undefined {
  const text = flags[name];
  if (text === undefined) return undefined;
  if (/^(\d+\.?\d*|\.\d+)$/.test(text)) return Number(text) * msPerUnit;
  throw usageError(`--${name} takes a number of ${msPerUnit === 1 ? 'milliseconds' : 'seconds'}, not ${quoted(text)}.`);
}

export function refuseExtraOperands(operands: string[], most: number, advice: string): void {
  const extra = operands[most];
  if (extra !== undefined) throw usageError(`Unexpected word ${quoted(extra)}. ${advice}`);
}
