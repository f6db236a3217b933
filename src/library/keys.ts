import { keysPlan } from '../core/typing/keys.ts';
import type { Reach } from './fleet.ts';
import type { KeysOptions } from './options.ts';
import { typeInto, type Typed } from './typing.ts';

export async function keys(
  target: string | number,
  names: string[],
  options: KeysOptions & Reach = {},
): Promise<Typed> {
  const plan = keysPlan(names, options.cursorKeys);
  return typeInto(target, () => plan, options);
}
