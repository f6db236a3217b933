import { posix } from 'node:path';
import { usageError } from '../core/errors.ts';
import { isDirectory, type Host } from '../core/host.ts';
import { quoted } from '../core/text.ts';
import { cdPlan } from '../core/typing/cd-plan.ts';
import { attempt, realPath } from '../hosts/native/files.ts';
import type { Reach } from './fleet.ts';
import type { TypingOptions } from './options.ts';
import { typeInto, type Typed } from './typing.ts';

export async function cd(
  target: string | number,
  directory?: string,
  options: TypingOptions & Reach = {},
): Promise<Typed> {
  const wanted: unknown = directory ?? here();
  if (typeof wanted !== 'string') throw usageError('The directory must be a string.');
  return typeInto(target, async ({ host }) => cdPlan(await absolutePath(host, wanted)), options);
}

/** The working directory as the caller's shell spells it, through symbolic links. */
function here(): string {
  const { value: real, errno } = attempt(() => realPath('.'));
  if (errno !== undefined) throw usageError(`Cannot find the current directory (${errno}).`);
  const spelled = process.env.PWD ?? real;
  return spelled.startsWith('/') && attempt(() => realPath(spelled)).value === real ? spelled : real;
}

async function absolutePath(host: Host, directory: string): Promise<string> {
  const spelled =
    directory.startsWith('/') || host.name !== null ? posix.resolve('/', directory) : posix.resolve(here(), directory);
  const [real, [status], viaSpelling] = await Promise.all([
    host.realPath(directory),
    host.stat([directory]),
    host.realPath(spelled),
  ]);
  if (real.errno !== undefined) throw usageError(`Cannot find the directory ${quoted(directory)} (${real.errno}).`);
  if (!status?.value || !isDirectory(status.value)) throw usageError(`${quoted(directory)} is not a directory.`);
  return viaSpelling.value === real.value ? spelled : real.value;
}
