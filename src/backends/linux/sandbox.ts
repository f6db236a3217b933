import type { Host } from '../../core/host.ts';
import type { Sandbox } from '../../core/system.ts';

const EVERY_UID = /^\s*0\s+0\s+4294967295\s*$/;
const SERVICE = /(\/user@\d+\.service\/(?:.*\/)?|\/)([^/\n]+\.service)$/m;

export async function describeSandbox(host: Host): Promise<Sandbox> {
  const paths = ['uid_map', 'status', 'cgroup'].map((name) => `/proc/${host.facts.pid}/${name}`);
  const [files, [etc]] = await Promise.all([host.readFiles(paths), host.stat(['/etc'])]);
  const [uidMap, status = '', cgroup = ''] = files.map(({ value }) => value?.toString());

  // A container has a user namespace too, but with a root of its own, for whom sudo works.
  const hidesRoot = uidMap !== undefined && !EVERY_UID.test(uidMap) && etc?.value?.uid !== 0;
  const sandbox: Sandbox = { hidesRoot };
  if (hidesRoot) sandbox.stopsSetuid = 'a user namespace, such as PrivateTmp=yes gives a user service';
  else if (/^NoNewPrivs:\s*1/m.test(status))
    sandbox.stopsSetuid = 'the "no new privileges" flag, such as NoNewPrivileges=yes gives a service';

  const [, manager = '', name] = SERVICE.exec(cgroup) ?? [];
  const editCommand = manager.includes('user@') ? 'systemctl --user edit' : 'sudo systemctl edit';
  return name === undefined ? sandbox : { ...sandbox, service: { name, editCommand } };
}
