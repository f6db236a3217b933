import type { Naming, Terminal } from '../../core/backend.ts';
import { EACH, type Host } from '../../core/host.ts';
import { numberedName, toTerminal } from '../shared/terminal.ts';

/** devpts has a node for exactly as long as the master is open, so its creation time tells a reused number. */
export function linuxNaming(host: Host): Naming {
  async function terminalsAt(pattern: string): Promise<Terminal[]> {
    const nodes = await host.stat([pattern], { noFollow: true, devicesOnly: true });
    return nodes.flatMap(({ path, value }) => {
      const name = numberedName(path);
      return value && name
        ? [{ ...toTerminal(name, `/dev/${name}`, value, value.changed), created: value.changed }]
        : [];
    });
  }

  return {
    list: () => terminalsAt(`/dev/pts/${EACH}`),
    async find(spelling) {
      const name = numberedName(spelling);
      return name === null ? null : ((await terminalsAt(`/dev/${name}`))[0] ?? null);
    },
  };
}
