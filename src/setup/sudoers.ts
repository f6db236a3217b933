import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { LocalPlatform } from '../backends/platforms.ts';
import { OnptsError } from '../core/errors.ts';
import { printable } from '../core/text.ts';
import { NOT_STARTED, runChild, SYSTEM_ENV } from '../hosts/child.ts';
import { attempt } from '../hosts/native/files.ts';
import { SETUP_DROP_IN } from './layout.ts';

/** pkgsrc keeps visudo here. */
const VISUDO_ENV = { ...SYSTEM_ENV, PATH: `${SYSTEM_ENV.PATH}:/usr/local/sbin:/opt/local/sbin:/opt/tools/sbin` };

export function dropInPath({ sudoersDirectories }: LocalPlatform): string {
  const directory = sudoersDirectories.find((candidate) => existsSync(candidate));
  if (directory === undefined) throw sudoMissingError(`there is no ${sudoersDirectories.join(' or ')}`);

  const main = directory.replace(/\.d$/, '');
  const included = attempt(() => readFileSync(main, 'utf8')).value?.match(/(?<=^\s*[@#]includedir\s+)\S+/gm);
  if (existsSync(main) && included !== undefined && !included?.some((path) => path.includes('sudoers.d'))) {
    throw new OnptsError(
      'UNSUPPORTED',
      `${main} does not read ${directory}, so a rule there would do nothing.\nAdd the line "@includedir ${directory}" with visudo.`,
    );
  }
  return join(directory, SETUP_DROP_IN);
}

export async function checkWithVisudo(draft: string): Promise<void> {
  const { status, stdout, stderr } = await runChild(['visudo', '-c', '-f', draft], VISUDO_ENV);
  if (status === NOT_STARTED) throw sudoMissingError('there is no visudo');
  if (status === 0) return;
  const [complaint = ''] = (stderr || stdout.toString()).split('\n');
  throw new OnptsError(
    'SYSTEM_ERROR',
    `visudo rejects the new rule, so sudo's rules are unchanged: ${printable(complaint)}`,
  );
}

function sudoMissingError(evidence: string): OnptsError {
  return new OnptsError(
    'UNSUPPORTED',
    `The helper runs through sudo, and ${evidence}.\nInstall sudo, then run setup again.`,
  );
}
