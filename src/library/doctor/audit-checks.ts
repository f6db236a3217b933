import { NOBODY_LISTENS, SYSLOG_SOCKET } from '../../helper/audit-log.ts';
import { installedLaunchers } from '../../routes/helper/start-helper.ts';
import type { Machine } from '../machine.ts';
import { passed, type Check } from './check.ts';

const USER_DEBUG = 15;

/** Whether the records of a helper have anywhere to go. Only a message shows that a socket has a listener. */
export async function checkAudit({ backend, host }: Machine): Promise<Check[]> {
  if (backend.platform !== 'linux' || (await installedLaunchers(host)).length === 0) return [];
  const { errno = '' } = await host.sendDatagram(SYSLOG_SOCKET, Buffer.from(`<${USER_DEBUG}>onpts: doctor's test`));
  if (!NOBODY_LISTENS.includes(errno)) return [passed('audit', `the helper's records go to ${SYSLOG_SOCKET}`)];
  const detail = `No syslog listens at ${SYSLOG_SOCKET}, so the helper types without a record.`;
  return [{ name: 'audit', status: 'warning', detail, remedy: 'To keep records, start a syslog daemon or journald.' }];
}
