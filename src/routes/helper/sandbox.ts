import type { Host } from '../../core/host.ts';
import { printable } from '../../core/text.ts';
import { shellWord } from '../../setup/setup-command.ts';

const EVERY_UID = /^\s*0\s+0\s+4294967295\s*$/;

/** Names what keeps a setuid program from becoming root here, if anything does. `said` is by a sudo that failed. */
export async function sandboxAround(host: Host, said: string): Promise<string | undefined> {
  const [status, cgroup] = await ownFiles(host, 'status', 'cgroup');
  const cause = (await isRootUnmapped(host))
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

/** A container has a user namespace too, but with a root of its own, for whom sudo works. */
export async function isRootUnmapped(host: Host): Promise<boolean> {
  const [[uidMap], [etc]] = await Promise.all([ownFiles(host, 'uid_map'), host.stat(['/etc'])]);
  return uidMap !== undefined && !EVERY_UID.test(uidMap) && etc?.value?.uid !== 0;
}

async function ownFiles(host: Host, ...names: string[]): Promise<(string | undefined)[]> {
  const files = await host.readFiles(names.map((name) => `/proc/${host.facts.pid}/${name}`));
  return files.map(({ value }) => value?.toString());
}
