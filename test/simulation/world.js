import { send } from '../../src/operations/send/send.ts';
import { afterTest } from '../support/cleanup.js';
import { failure } from '../support/outcome.js';
import { assertSameBytes } from '../support/terminal.js';
import { until } from '../support/until.js';
import { ACCOUNTS } from './kernel.js';
import { startTmux } from './tmux.js';

/**
 * A simulated machine, in the shape that the contract suite takes. The `login` there may act `as` another user. With
 * `tmux`, it has a server running, and a reader is in a `pane` of that unless told otherwise.
 */
export function simulatedWorld(kernel, { login = 'root', as, tmux } = {}) {
  const owned = (user) => ({ owner: ACCOUNTS[user].uid });
  const server = tmux && startTmux(Object.assign(kernel, { hasTmux: true }), { user: login });
  return {
    kernel,
    route: tmux ? 'tmux' : 'root',
    options: { host: 'simulated', reach: async (name) => kernel.connect(name, login), as },
    idsOf: (user) => ACCOUNTS[user],
    accountGroup: 30,

    emptyTerminal: ({ owner }) => kernel.allocate(owned(owner)),

    reader({
      mode = 'raw',
      echo,
      held,
      slow,
      user = as ?? login,
      owner = user,
      occupant,
      pane = tmux,
      ...properties
    } = {}) {
      const pty = kernel.allocate({ ...owned(owner), ...properties });
      pty.setMode(mode, echo);
      const leader = kernel.spawn({ user, terminal: pty, command: 'cat', parent: pane ? server.pid : 1 });
      if (pane) server.masters.push(pty);
      const chunks = [];
      let timer;
      function read() {
        chunks.push(pty.read(slow ? 90 : Infinity));
        // All that a simulated shell does with its input.
        if (leader.command.endsWith('sh')) leader.cwd = /cd '(.*)'/.exec(chunks.at(-1))?.[1] ?? leader.cwd;
      }
      const release = () => (timer ??= setInterval(() => pty.isHungUp || read(), 1));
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
          await until(() => pty.unread === 0 && !pty.backlog?.length);
          return Buffer.concat([...chunks, Buffer.from(pty.unfinished)]);
        },
      };
    },
  };
}

export const callsTo = ({ kernel }, { pty }) => kernel.calls.filter((call) => call.pty === pty);

export async function assertRefused(world, reader, code, message, options) {
  await failure(send(reader.name, 'text', { ...world.options, ...options }), code, message);
  assertSameBytes(await reader.allReceived(), '');
}

export async function assertTypes(world, reader, spelling = reader.name) {
  await send(spelling, 'text', world.options);
  assertSameBytes(await reader.allReceived(), 'text\n');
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
