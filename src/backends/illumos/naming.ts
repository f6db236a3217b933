import type { Naming, Processes, Terminal } from '../../core/backend.ts';
import { EACH, type Host } from '../../core/host.ts';
import { numberedName, toTerminal } from '../shared/terminal.ts';

/** It resolves in every zone and has no pty behind it. */
const PLACEHOLDER = 'pts/0';

/** /dev/pts lists the slaves allocated to this zone. The session that one controls tells a reused number. */
export function illumosNaming(host: Host, processes: Processes): Naming {
  async function terminalsAt(pattern: string): Promise<Terminal[]> {
    const nodes = (await host.stat([pattern], { noFollow: true, devicesOnly: true })).flatMap(({ path, value }) => {
      const name = numberedName(path);
      return value && name && name !== PLACEHOLDER ? [{ name, status: value }] : [];
    });
    if (nodes.length === 0) return [];

    const { entries } = await processes.scan({
      terminals: nodes.map(({ name, status }) => toTerminal(name, `/dev/${name}`, status, null)),
    });
    const sessions = new Map(entries.map(({ terminal, session }) => [terminal, session]));
    return nodes.map(({ name, status }) => {
      const session = sessions.get(name) ?? null;
      return { ...toTerminal(name, `/dev/${name}`, status, session), session };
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
