import type { Naming, Terminal } from '../../core/backend.ts';
import { batched } from '../../core/batch.ts';
import { OnptsError } from '../../core/errors.ts';
import type { FileStatus, Host } from '../../core/host.ts';
import { parseNumber } from '../shared/ps-output.ts';
import { runPs } from '../shared/ps.ts';
import { toTerminal } from '../shared/terminal.ts';
import { parseSlaveName, type SlaveName } from './names.ts';
import { PS } from './processes.ts';

/** The nodes exist whether used or not. A terminal is live when it controls a session, which also tells a reused one. */
export function hpuxNaming(host: Host): Naming {
  async function nodesOf(slaves: SlaveName[]): Promise<Map<string, FileStatus>> {
    const nodes = await host.stat(
      slaves.flatMap(({ paths }) => paths),
      { devicesOnly: true },
    );
    return new Map(nodes.flatMap(({ path, value }) => (value ? [[path, value] as const] : [])));
  }

  async function liveTerminals(): Promise<Terminal[]> {
    const rows = await runPs(host, PS, ['sid', 'tty']);
    if (!Array.isArray(rows))
      throw new OnptsError('SYSTEM_ERROR', `Cannot tell which terminals are in use: ${rows.problem}.`);
    const live = new Map<string, SlaveName & { session: number | null }>();
    for (const { columns } of rows) {
      const slave = parseSlaveName(columns[1] ?? '');
      if (slave) live.set(slave.name, { ...slave, session: parseNumber(columns[0]) });
    }

    const nodes = await nodesOf([...live.values()]);
    return [...live.values()].flatMap(({ name, paths, session }) => {
      const path = paths.find((candidate) => nodes.has(candidate)) ?? '';
      const status = nodes.get(path);
      return status ? [{ ...toTerminal(name, path, status, session), session }] : [];
    });
  }
  const sharedList = batched(liveTerminals);

  return {
    list: liveTerminals,
    async find(spelling) {
      const slave = parseSlaveName(spelling);
      if (!slave) return null;
      // One slave can have several paths, so the device number decides.
      const [nodes, terminals] = await Promise.all([nodesOf([slave]), sharedList(slave)]);
      const node = nodes.get(spelling) ?? [...nodes.values()][0];
      return terminals.find(({ device }) => device === node?.device) ?? null;
    },
  };
}
