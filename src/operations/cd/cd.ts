import { posix } from 'node:path';
import { assertLinesFit } from '../../core/delivery/pacing.ts';
import { OnptsError, usageError } from '../../core/errors.ts';
import { isDirectory, type Host } from '../../core/host.ts';
import { quoted } from '../../core/text.ts';
import { attempt, realPath } from '../../hosts/native/files.ts';
import { typeCommand } from '../shared/draft.ts';
import type { HostOverride } from '../shared/fleet.ts';
import type { TypingOptions } from '../shared/options.ts';
import type { Plan } from '../shared/plan.ts';
import { quotePath } from '../shared/quoting.ts';
import { shellAtPrompt } from '../shared/shell.ts';
import { typeInto, type Typed } from '../shared/type-into-targets.ts';

/** Two absolute paths: as the caller spells it, and without symbolic links. */
interface Directory {
  spelled: string;
  real: string;
}

export async function cd(
  target: string | number,
  directory?: string,
  options: TypingOptions & HostOverride = {},
): Promise<Typed> {
  const wanted: unknown = directory ?? here();
  if (typeof wanted !== 'string') throw usageError('The directory must be a string.');
  return typeInto(target, async ({ host }) => cdPlan(await findDirectory(host, wanted)), options);
}

/** The working directory as the caller's shell spells it, through symbolic links. */
function here(): string {
  const { value: real, errno } = attempt(() => realPath('.'));
  if (errno !== undefined) throw usageError(`Cannot find the current directory (${errno}).`);
  const spelled = process.env.PWD ?? real;
  return spelled.startsWith('/') && attempt(() => realPath(spelled)).value === real ? spelled : real;
}

async function findDirectory(host: Host, directory: string): Promise<Directory> {
  const spelled =
    directory.startsWith('/') || host.name !== null ? posix.resolve('/', directory) : posix.resolve(here(), directory);
  const [real, [status], viaSpelling] = await Promise.all([
    host.realPath(directory),
    host.stat([directory]),
    host.realPath(spelled),
  ]);
  if (real.errno !== undefined) throw usageError(`Cannot find the directory ${quoted(directory)} (${real.errno}).`);
  if (!status?.value || !isDirectory(status.value)) throw usageError(`${quoted(directory)} is not a directory.`);
  return { spelled: viaSpelling.value === real.value ? spelled : real.value, real: real.value };
}

function cdPlan({ spelled, real }: Directory): Plan {
  return async function* (context) {
    const { backend, terminalName } = context;
    const shell = await shellAtPrompt(context);
    const { pid, cwd: before } = shell.program;
    const text = `cd ${quotePath(spelled, shell.family)}`;
    // This is the longest form in which the command is typed.
    assertLinesFit(terminalName, Buffer.from(` if :; then ${text}; fi\n`), context.state);

    // A shell in a chroot, or with a `cd` of its own, may have another name for the place. Some systems show none.
    const hasStarted = async (): Promise<boolean> => {
      if (before === null) return true;
      const cwd = (await backend.processes.details([pid])).get(pid)?.cwd ?? null;
      return cwd !== null && (cwd === real || cwd !== before);
    };
    if (yield* typeCommand(context, shell, { text, hasStarted })) return;
    throw new OnptsError(
      'RUN_FAILED',
      `The shell on ${terminalName} read the command and stayed in ${quoted(before ?? '')}. Its terminal shows why.`,
    );
  };
}
