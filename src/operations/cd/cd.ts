import { posix } from 'node:path';
import { assertLinesFit } from '../../core/delivery/pacing.ts';
import { unsupportedError, usageError } from '../../core/errors.ts';
import { isDirectory, type Host } from '../../core/host.ts';
import { shellFamily } from '../../core/programs.ts';
import { quoted } from '../../core/text.ts';
import { attempt, realPath } from '../../hosts/native/files.ts';
import { clearLine } from '../shared/clear.ts';
import type { Reach } from '../shared/fleet.ts';
import { notAtPromptError } from '../shared/guards.ts';
import type { TypingOptions } from '../shared/options.ts';
import type { Plan } from '../shared/plan.ts';
import { quotePath } from '../shared/quoting.ts';
import { typeInto, type Typed } from '../shared/type-into-targets.ts';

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

/** `directory` is absolute. */
function cdPlan(directory: string): Plan {
  return async function* (context) {
    const activity = await context.activity();
    const shell = activity.foreground?.[0];
    if (!shell || activity.state !== 'idle') throw notAtPromptError(activity);
    const family = shellFamily(shell);
    if (!family) throw unsupportedError(`cd does not know ${shell.command}, the shell on ${context.terminalName}.`);

    // Shells that can keep a command out of their history do so for a leading space.
    const command = Buffer.from(` cd ${quotePath(directory, family)}\n`);
    assertLinesFit(context.terminalName, command, context.state);
    yield* clearLine(context);
    yield command;
  };
}
