import { localHost } from '../../src/hosts/local.ts';
import { privileged } from '../support/sandbox.js';
import { contract, LINUX, overSsh } from './contract.js';
import { linuxWorld } from './linux-world.js';

async function withoutProcfs() {
  const host = await localHost(true);
  const hide = (call) => (patterns, options) =>
    call(
      patterns.map((path) => path.replace(/^\/proc\//, '/no-proc/')),
      options,
    );
  return { ...host, readFiles: hide(host.readFiles), readLinks: hide(host.readLinks), stat: hide(host.stat) };
}

privileged('contract: Linux through the local agent', ['cc', 'perl'], () =>
  contract(() => linuxWorld({ reach: () => localHost(false) }), LINUX),
);
privileged('contract: Linux over ssh', ['cc', 'sshd'], () => contract(async () => linuxWorld(await overSsh()), LINUX));
privileged('contract: Linux with the ps enumerator', ['cc', 'ps', 'fuser'], () =>
  contract(() => linuxWorld({ reach: withoutProcfs }), { ...LINUX, unseen: ['privileges'] }),
);
