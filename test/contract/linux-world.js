import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterTest } from '../support/cleanup.js';
import { run } from '../support/run.js';
import { compiled, groupId, idsOf, IS_ROOT, scratchDirectory } from '../support/sandbox.js';
import { kill, processes, Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

const CAP_NET_RAW = 13;

/** Real ptys and processes, in the shape that the contract suite takes. */
export function linuxWorld(options, emulator) {
  return {
    options,
    idsOf,
    accountGroup: IS_ROOT && groupId('staff'),
    emptyTerminal: (properties) => Terminal.empty(properties),
    reader: ({ occupant, ...properties } = {}) =>
      occupant ? occupiedReader({ ...properties, emulator }, occupant) : Reader.start({ ...properties, emulator }),
  };
}

/** Each kind of link is the occupant's only one to the terminal. It has the ids of the reader's user by default. */
export async function occupiedReader(
  properties,
  { link = 'terminal', uids, gids, group = -1, privileged, capability, twist = '', state },
) {
  const pidFile = join(scratchDirectory(), 'pid');
  const { uid, gid } = idsOf(properties.user);
  const ids = [
    ...(uids ?? Array(4).fill(uid)),
    ...(gids ?? Array(4).fill(gid)),
    group,
    capability ?? (privileged ? CAP_NET_RAW : -1),
  ].join(' ');
  const command = `${compiled('test/support/occupant.c')} ${ids} ${twist} </dev/null >${pidFile} 2>&1`;
  const before = { terminal: `(${command} &)`, descendant: `setsid ${command} &` }[link];
  const reader = await Reader.start({ ...properties, before });
  if (link === 'holder') run(['perl', '-e', `$^F = 9; sysopen(SLAVE, '${reader.path}', 0402); exec 'exec ${command}'`]);

  const pid = Number(
    await until(() => existsSync(pidFile) && /^\d+$/m.exec(readFileSync(pidFile, 'utf8')), 'the occupant'),
  );
  afterTest(() => kill(pid));
  if (state) {
    // Its parent, cat, never waits for it.
    kill(pid, state === 'zombie' ? 'SIGKILL' : 'SIGSTOP');
    await until(
      () => (processes().find((entry) => entry.pid === pid)?.state ?? 'Z') === (state === 'zombie' ? 'Z' : 'T'),
    );
  }
  return Object.assign(reader, { occupantPid: pid });
}
