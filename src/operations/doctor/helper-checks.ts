import { VERSION } from '../../core/version.ts';
import { NOBODY_LISTENS, SYSLOG_SOCKET } from '../../helper/audit-log.ts';
import { installedLaunchers, startHelper } from '../../routes/helper/start-helper.ts';
import { setupCommand, shellWord } from '../../setup/setup-command.ts';
import type { Machine } from '../shared/machine.ts';
import type { CommonOptions } from '../shared/options.ts';
import { passed, warning, type Check } from './check.ts';

/** The syslog priority user.debug, which few machines keep. */
const USER_DEBUG = 15;

/** Root needs no helper, but wants to know how its users fare. */
export async function checkHelper(machine: Machine, options: CommonOptions): Promise<Check> {
  const { host, backend } = machine;
  if ((await installedLaunchers(host)).length === 0) {
    if (await backend.injector.obstacle()) return passed('helper', 'not installed, and it could not type here');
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

/** Whether the records of a helper have anywhere to go. Only a message shows that a socket has a listener. */
export async function checkAudit({ backend, host }: Machine): Promise<Check[]> {
  if (!backend.system.hasSyslogSocket || (await installedLaunchers(host)).length === 0) return [];
  const { errno = '' } = await host.sendDatagram(SYSLOG_SOCKET, Buffer.from(`<${USER_DEBUG}>onpts: doctor's test`));
  if (!NOBODY_LISTENS.includes(errno)) return [passed('audit', `the helper's records go to ${SYSLOG_SOCKET}`)];
  const problem = `No syslog listens at ${SYSLOG_SOCKET}, so the helper types without a record.`;
  return [warning('audit', `${problem}\nTo keep records, start a syslog daemon or journald.`)];
}
