import type { Host } from '../host.ts';
import { interpreterIn, isShell, operandsOf, type Program } from '../programs.ts';
import { baseName } from '../text.ts';

const SYSTEM_PATH = '/usr/local/bin:/usr/bin:/bin:/usr/local/sbin:/usr/sbin:/sbin';

/** A name that a user has for a program, as in `cmd:vim`. */
export class ProgramName {
  readonly text: string;
  readonly #host: Host;
  #files: Promise<string[]> | undefined;

  constructor(host: Host, text: string) {
    this.#host = host;
    this.text = text;
  }

  /** The name of its process, of the command that started it, of its script, or of its executable. */
  async fits(program: Program): Promise<boolean> {
    const started = startedAs(program);
    const interpreter = interpreterIn(started);
    if ([program.command, started, interpreter].includes(this.text) || this.isScriptOf(program)) return true;

    const executable = await program.probe?.executable();
    if (!executable) return false;
    const file = baseName(executable);
    // A file such as busybox is many programs, and is named after none of them.
    const isOneProgram =
      file.includes(baseName(this.text)) || file.includes(started) || started === baseName(this.text);
    return file === this.text || (isOneProgram && (await (this.#files ??= this.#resolve())).includes(executable));
  }

  isScriptOf(program: Program): boolean {
    const started = startedAs(program);
    const [script] = operandsOf(program);
    const runsScripts = isShell({ command: started }) || interpreterIn(started) !== undefined;
    return runsScripts && script !== undefined && [script, baseName(script)].includes(this.text);
  }

  /** The files that the name leads to as a command. */
  async #resolve(): Promise<string[]> {
    const searched = this.#host.name === null ? `${process.env.PATH ?? ''}:${SYSTEM_PATH}` : SYSTEM_PATH;
    const directories = [...new Set(searched.split(':'))].filter((directory) => directory.startsWith('/'));
    const paths = this.text.includes('/') ? [this.text] : directories.map((directory) => `${directory}/${this.text}`);
    return (await Promise.all(paths.map((path) => this.#host.realPath(path)))).flatMap(({ value }) => value ?? []);
  }
}

/** A login shell has a dash before its name, and a program that sets its title may put words after it. */
function startedAs({ args, command }: Program): string {
  const first = args?.[0] ?? command;
  return baseName(first.startsWith('/') ? first : first.replace(/:? .*/s, '')).replace(/^-/, '') || command;
}
