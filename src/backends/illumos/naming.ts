import type { Naming, Processes, Terminal, Unreadable } from '../../core/backend.ts';
import { batched } from '../../core/batch.ts';
import { EACH, type Host } from '../../core/host.ts';
import { existingNodes, terminalsUnknownError } from '../shared/system-v.ts';
import { numberedName, toTerminal } from '../shared/terminal.ts';

/** It exists in every zone, and has no pty behind it. */
const PLACEHOLDER = 'pts/0';

/** /dev/pts lists the slaves of this zone. The session that one controls tells it from the next of the same number. */
export function illumosNaming(host: Host, processes: Pick<Processes, 'scan'>): Naming {
  async function readTerminals(): Promise<{ terminals: Terminal[]; gap: Unreadable | undefined }> {
    const statuses = await host.stat([`/dev/pts/${EACH}`], { noFollow: true, devicesOnly: true });
    const nodes = [...existingNodes(statuses)].flatMap(([path, status]) => {
      const name = numberedName(path);
      return name && name !== PLACEHOLDER ? [{ name, path, status }] : [];
    });
    const { entries, gaps } = await processes.scan({
      terminals: nodes.map(({ name, path, status }) => toTerminal(name, path, status, null)),
    });
    const sessions = new Map(entries.map(({ terminal, session }) => [terminal, session]));
    const terminals = nodes.map(({ name, path, status }) => {
      // Only a scan without gaps shows that a terminal has no session.
      const session = sessions.get(name) ?? (gaps.length > 0 ? undefined : null);
      return { ...toTerminal(name, path, status, session ?? null), session };
    });
    return { terminals, gap: gaps[0] };
  }
  // Each reading costs a scan of all processes.
  const sharedRead = batched(readTerminals);

  return {
    list: async () => (await readTerminals()).terminals,
    async find(spelling) {
      const { terminals, gap } = await sharedRead(spelling);
      const terminal = terminals.find(({ name }) => name === numberedName(spelling)) ?? null;
      if (gap && terminal && terminal.session === undefined) throw terminalsUnknownError(gap.problem);
      return terminal;
    },
  };
}
