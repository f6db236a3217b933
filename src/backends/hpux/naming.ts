import type { Naming, Terminal } from '../../core/backend.ts';
import { batched } from '../../core/batch.ts';
import type { FileStatus, Host } from '../../core/host.ts';
import { psEntries, type PsDialect } from '../shared/ps.ts';
import { existingNodes, terminalsUnknownError } from '../shared/system-v.ts';
import { numberedName, toTerminal } from '../shared/terminal.ts';

export interface SlaveName {
  name: string;
  /** Telnet slaves are STREAMS devices too. */
  family: 'streams' | 'classic';
  /** Where its node may be. The first classic slaves are linked into /dev as well. */
  paths: string[];
}

/**
 * The device nodes exist whether they are used or not. A terminal is live while it controls a session, and that session
 * tells it from the next terminal of the same name.
 */
export function hpuxNaming(host: Host, ps: PsDialect): Naming {
  async function nodesOf(slaves: SlaveName[]): Promise<Map<string, FileStatus>> {
    const paths = slaves.flatMap((slave) => slave.paths);
    return existingNodes(await host.stat(paths, { devicesOnly: true }));
  }

  async function liveTerminals(): Promise<Terminal[]> {
    const entries = await psEntries(host, ps);
    if (!Array.isArray(entries)) throw terminalsUnknownError(entries.problem);
    const live = new Map<string, SlaveName & { session: number }>();
    for (const { terminal, session } of entries) {
      const slave = parseSlaveName(terminal ?? '');
      if (slave) live.set(slave.name, { ...slave, session });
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

/** The names that insf(1M) gives to slaves, from a user's spelling or the tty column of ps. */
export function parseSlaveName(spelling: string): SlaveName | null {
  const streams = numberedName(spelling) ?? /^(?:\/dev\/)?(pts\/t[0-9A-Za-z]+)$/.exec(spelling)?.[1];
  if (streams !== undefined) return { name: streams, family: 'streams', paths: [`/dev/${streams}`] };
  const classic = /^(?:\/dev\/)?(?:pty\/)?(tty[a-ce-z](?:[0-9a-f]|\d\d\d?))$/.exec(spelling)?.[1];
  return classic === undefined
    ? null
    : { name: classic, family: 'classic', paths: [`/dev/pty/${classic}`, `/dev/${classic}`] };
}
