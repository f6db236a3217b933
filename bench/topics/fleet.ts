import { HOSTS_AT_ONCE } from '../../src/operations/shared/fleet.ts';
import { sshCommand, standInSsh } from '../../test/support/sshd.js';
import { Reader } from '../fixtures.ts';
import { alternately, measure, report, timeOf } from '../measure.ts';

/** The hosts are aliases of one sshd on loopback. */
export default async function fleet(): Promise<void> {
  const ssh = String(await sshCommand());
  await Reader.start();
  const hosts = Array.from({ length: 20 }, (_, index) => `host${index}`);
  const ours = timeOf(['onpts', 'list', '-H', hosts.join()], { env: { ONPTS_SSH: ssh } });
  const plain = timeOf([
    'sh',
    '-c',
    `printf '%s\\n' ${hosts.join(' ')} | xargs -P ${HOSTS_AT_ONCE} -I HOST ${ssh} HOST true`,
  ]);
  report(
    '`onpts list` on 20 hosts',
    `\`ssh HOST true\`, ${HOSTS_AT_ONCE} at a time`,
    await alternately(9, ours, plain),
    1.5,
  );

  // Logins would hide what onpts itself takes, so here a stand-in for ssh starts the agent.
  const list = (count: number): ReturnType<typeof measure> =>
    measure(['onpts', 'list', '-H', `host[1-${count}]`], { env: { ONPTS_SSH: standInSsh() } });
  const [few, many] = [await list(50), await list(500)];
  report('`onpts list` on 500 hosts', 'on 50', [many.wallMs, few.wallMs], 12);
  report('its peak memory', 'on 50', [many.peakMiB, few.peakMiB], 12, 'MiB');
}
