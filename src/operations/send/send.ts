import { usageError } from '../../core/errors.ts';
import type { HostOverride } from '../shared/fleet.ts';
import { toBytes } from '../shared/input.ts';
import type { SendOptions } from '../shared/options.ts';
import { typeInto, type Typed } from '../shared/type-into-targets.ts';
import { textPlan } from './text-plan.ts';

export async function send(
  target: string | number,
  text?: string | Uint8Array | null,
  options: SendOptions & HostOverride = {},
): Promise<Typed> {
  const bytes = text === undefined || text === null ? null : toBytes(text);
  if (options.file !== undefined || options.encoding !== undefined) {
    const file = await (await import('./file/read.ts')).readTextFile(options);
    const plan = textPlan(bytes, options, file);
    return typeInto(target, () => plan, { ...options, input: undefined });
  }
  if (!bytes && options.input === undefined && !options.enter && !options.clear && !options.dryRun) {
    throw usageError('There is nothing to type. Give some text after the target, or pipe it in.');
  }
  const plan = textPlan(bytes, options);
  return typeInto(target, () => plan, options);
}
