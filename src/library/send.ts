import { usageError } from '../core/errors.ts';
import { textPlan } from '../core/typing/text-plan.ts';
import type { Reach } from './fleet.ts';
import { toBytes } from './input.ts';
import type { SendOptions } from './options.ts';
import { typeInto, type Typed } from './typing.ts';

export async function send(
  target: string | number,
  text?: string | Uint8Array | null,
  options: SendOptions & Reach = {},
): Promise<Typed> {
  const bytes = text === undefined || text === null ? null : toBytes(text);
  if (options.file !== undefined || options.encoding !== undefined) {
    const file = await (await import('./text-file/read.ts')).readTextFile(options);
    const plan = textPlan(bytes, options, file);
    return typeInto(target, () => plan, { ...options, input: undefined });
  }
  if (!bytes && options.input === undefined && !options.enter && !options.clear && !options.dryRun) {
    throw usageError('There is nothing to type. Give some text after the target, or pipe it in.');
  }
  const plan = textPlan(bytes, options);
  return typeInto(target, () => plan, options);
}
