// The original sudo and sudo-rs can be installed side by side, and either can be the one called "sudo".
import { OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { lastLine, printable } from '../../core/text.ts';
import { NOT_STARTED } from '../../hosts/child.ts';
import { searchPath } from '../../hosts/search-path.ts';

/** Debian's sudo-rs keeps its own name even when it is the only one. */
export const SUDO_NAMES = ['sudo', 'sudo-rs'];
/** The default, sudo-rs, and the original as Ubuntu names it. */
const VISUDO_NAMES = ['visudo', 'visudo-rs', 'visudo.ws'];
/** Where a sudo that was built from source or by pkgsrc keeps it. */
const VISUDO_DIRECTORIES = ['/usr/local/sbin', '/opt/local/sbin', '/opt/tools/sbin'];

/** The sudo that onpts runs the helper with. */
export interface Sudo {
  program: string;
  /** As opposed to sudo-rs. */
  isOriginal: boolean;
}

/** How every caller starts the helper. The target is named, since a site may have another default than root. */
export function helperCommand(sudo: string, launcher: string): string[] {
  return [sudo, '-n', '-u', 'root', launcher];
}

export async function findSudo(host: Host): Promise<Sudo | undefined> {
  for (const program of SUDO_NAMES) {
    const { status, stdout, stderr } = await host.run([program, '-V']);
    if (status !== NOT_STARTED) return { program, isOriginal: !/^sudo-rs \d/m.test(`${stdout.toString()}\n${stderr}`) };
  }
  return undefined;
}

/** Whether sudo's last words say that its rules do not let the caller through, as either sudo puts it. */
export function isRefusal(diagnostics: string): boolean {
  if (accountComplaint(diagnostics) !== undefined) return false;
  return /(password|authentication) is required|not allowed to (run sudo|execute '\S+\/helper')|not in the sudoers|may not run|I'm afraid/.test(
    lastLine(diagnostics),
  );
}

/** What PAM has against the account itself. sudo goes on to say that a password is required, whatever its rules. */
export function accountComplaint(diagnostics: string): string | undefined {
  const complaint = /.*(account (validation|management|locked|expired)|password (is )?expired).*/i.exec(diagnostics);
  return complaint ? lastLine(complaint[0]) : undefined;
}

/** The first thing that any installed visudo has against a file. */
export async function visudoComplaint(host: Host, file: string): Promise<string | undefined> {
  // Which directories are safe for root is known only of this machine.
  const isLocal = host.name === null;
  const env = isLocal ? { PATH: searchPath(VISUDO_DIRECTORIES) } : undefined;
  const results = await Promise.all(VISUDO_NAMES.map((name) => host.run([name, '-c', '-f', file], { env })));
  const installed = results.filter(({ status }) => status !== NOT_STARTED);
  if (installed.length === 0 && isLocal) throw sudoMissingError('there is no visudo');
  const rejection = installed.find(({ status }) => status !== 0);
  return rejection && printable((rejection.stderr || rejection.stdout.toString()).split('\n')[0] ?? '');
}

export function sudoMissingError(evidence: string): OnptsError {
  return new OnptsError(
    'UNSUPPORTED',
    `The helper runs through sudo, and ${evidence}.\nInstall sudo or sudo-rs, then run setup again.`,
  );
}
