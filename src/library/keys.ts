import { keysPlan } from '../core/typing/keys.ts';
import type { Reach } from './fleet.ts';
import type { TypingOptions } from './options.ts';
import { typeInto, type Typed } from './typing.ts';

export async function keys(target: string, names: string[], options: TypingOptions & Reach = {}): Promise<Typed> {
  const plan = keysPlan(names);
  return typeInto(target, () => plan, options);
}
