import type { Host } from '../../core/host.ts';
import { printable } from '../../core/text.ts';
import { shellWord } from '../../setup/setup-command.ts';

const EVERY_UID = /^\s*0\s+0\s+4294967295\s*$/;

/** Names what keeps a setuid program from becoming root here, if anything does. `said` is by a sudo that failed. */
export async function sandboxAround(host: Host, said: string): Promise<string | undefined> {
  const own = ['status', 'uid_map', 'cgroup'].map((name) => `/proc/${host.facts.pid}/${name}`);
  const [status, uidMap, cgroup] = (await host.readFiles(own)).map(({ value }) => value?.toString());
  // A container has a user namespace too, but with a root of its own, for whom sudo works.
  const [root] = await host.stat(['/etc']);
  const isRootUnmapped = uidMap !== undefined && !EVERY_UID.test(uidMap) && root?.value?.uid !== 0;

  const cause = isRootUnmapped
    ? 'a user namespace, such as PrivateTmp=yes gives a user service'
    : /^NoNewPrivs:\s*1/m.test(status ?? '')
      ? 'the "no new privileges" flag, such as NoNewPrivileges=yes gives a service'
      : said.includes('nosuid')
        ? 'a file system that is mounted nosuid'
        : undefined;
  if (cause === undefined) return undefined;

  const [, manager, unit] = /(\/user@\d+\.service\/(?:.*\/)?|\/)([^/\n]+\.service)$/m.exec(cgroup ?? '') ?? [];
  const edit = manager?.includes('user@') ? 'systemctl --user edit' : 'sudo systemctl edit';
  const lift =
    unit === undefined ? '.' : `, or look for that setting in ${printable(unit)}: ${edit} ${shellWord(unit)}`;
  return `The helper runs through sudo, which a sandbox around this process has disarmed: ${cause}.\nRun onpts outside it${lift}`;
}
