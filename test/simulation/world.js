import { afterTest } from '../support/cleanup.js';
import { until } from '../support/until.js';
import { ACCOUNTS } from './kernel.js';

/** A simulated machine, in the shape that the contract suite takes. */
export function simulatedWorld(kernel) {
  const owned = (user) => ({ owner: ACCOUNTS[user].uid });
  return {
    kernel,
    options: { host: 'simulated', reach: async (name) => kernel.connect(name) },
    idsOf: (user) => ACCOUNTS[user],
    accountGroup: 30,

    emptyTerminal: ({ owner }) => kernel.allocate(owned(owner)),

    reader({ mode = 'raw', held, slow, user = 'root', owner = user, occupant, ...properties } = {}) {
      const pty = kernel.allocate({ ...owned(owner), ...properties });
      pty.setMode(mode);
      const leader = kernel.spawn({ user, terminal: pty, command: 'cat' });
      const chunks = [];
      let timer;
      const release = () =>
        (timer ??= setInterval(() => pty.isHungUp || chunks.push(pty.read(slow ? 90 : Infinity)), 1));
      if (!held) release();
      afterTest(() => clearInterval(timer));

      return {
        pty,
        name: pty.name,
        leader,
        occupantPid: occupant && occupy(kernel, pty, leader, occupant),
        release,
        received: () => Buffer.concat(chunks),
        hangUp: () => kernel.hangUp(pty),
        async allReceived() {
          await until(() => pty.unread === 0);
          return Buffer.concat([...chunks, Buffer.from(pty.unfinished)]);
        },
      };
    },
  };
}

function occupy(kernel, pty, leader, { link = 'terminal', uids, gids, group, privileged, state }) {
  const ids = {
    uids: uids.slice(0, 3),
    gids: gids.slice(0, 3),
    groups: group === undefined ? [] : [group],
    privileged,
  };
  const links = {
    terminal: { terminal: pty, holds: [] },
    holder: { holds: [pty] },
    descendant: { parent: leader.pid },
  };
  return kernel.spawn({
    command: 'occupant',
    state: { stopped: 'T', zombie: 'Z' }[state] ?? 'S',
    ...ids,
    ...links[link],
  }).pid;
}
