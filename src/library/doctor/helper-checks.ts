import { VERSION } from '../../core/version.ts';
import { installedLaunchers, startHelper } from '../../routes/helper/start-helper.ts';
import { setupCommand, shellWord } from '../../setup/setup-command.ts';
import type { Machine } from '../machine.ts';
import type { CommonOptions } from '../options.ts';
import { passed, type Check } from './check.ts';

/** Root needs no helper, but wants to know how its users fare. */
export async function checkHelper(machine: Machine, options: CommonOptions): Promise<Check> {
  const { host } = machine;
  if ((await installedLaunchers(host)).length === 0) {
    const invoker = host.name === null && process.env.SUDO_USER !== 'root' ? process.env.SUDO_USER : undefined;
    const remedy = `To let ordinary users type, run: ${setupCommand(host.name)} --user ${shellWord(invoker ?? 'NAME')}`;
    return { ...passed('helper', 'not installed, and root needs none'), remedy };
  }
  const helper = await startHelper(host, options);
  await helper.close();
  return checkRelease(machine, 'helper', 'installed, and part', helper.release);
}

export function checkRelease({ host }: Machine, name: string, subject: string, release: string): Check {
  const check = passed(name, `${subject} of onpts ${release}`);
  const remedy = `This is onpts ${VERSION}. To match the helper to it, run: ${setupCommand(host.name)}`;
  return release === VERSION ? check : { ...check, status: 'warning', remedy };
}
