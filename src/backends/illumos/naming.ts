import type { Naming, Processes, Terminal } from '../../core/backend.ts';
import { batched } from '../../core/batch.ts';
import { EACH, type Host } from '../../core/host.ts';
import { numberedName, toTerminal } from '../shared/terminal.ts';

/** It resolves in every zone and has no pty behind it. */
const PLACEHOLDER = 'pts/0';

/** /dev/pts lists the slaves allocated to this zone. The session that one controls tells a reused number. */
export function illumosNaming(host: Host, processes: Pick<Processes, 'scan'>): Naming {
  async function list(): Promise<Terminal[]> {
    const nodes = (await host.stat([`/dev/pts/${EACH}`], { noFollow: true, devicesOnly: true })).flatMap(
      ({ path, value }) => {
        const name = numberedName(path);
        return value && name && name !== PLACEHOLDER ? [{ name, path, status: value }] : [];
      },
    );
    const terminals = nodes.map(({ name, path, status }) => toTerminal(name, path, status, null));
    const sessions = new Map(
      (await processes.scan({ terminals })).entries.map(({ terminal, session }) => [terminal, session]),
    );
    return nodes.map(({ name, path, status }) => {
      const session = sessions.get(name) ?? null;
      return { ...toTerminal(name, path, status, session), session };
    });
  }
  // Each list costs a scan of all processes.
  const sharedList = batched(list);

  return {
    list,
    find: async (spelling) => (await sharedList(spelling)).find(({ name }) => name === numberedName(spelling)) ?? null,
  };
}
