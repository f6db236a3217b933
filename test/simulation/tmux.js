// A synthetic tmux. Commands are known by their names and targets, and formats are not interpreted.
import { AsyncQueue } from '../../src/core/async-queue.ts';

const [DIRECTORY, SOCKET] = [0o040700, 0o140600];
/** The server writes to the master in its own time, and a stream hands the bytes up in its own. */
const PASTE_DELAY_MS = 10;

/** `owner` is a user's name or ids, as `spawn` takes them. Without `socket` it listens at the default one. */
export function startTmux(kernel, owner, socket) {
  const server = kernel.spawn({ ...owner, command: 'tmux', args: socket ? `tmux -S ${socket}` : 'tmux', masters: [] });
  const [, uid] = server.uids;
  server.socket = socket ?? `/tmp/tmux-${uid}/default`;
  kernel.createFile(server.socket.replace(/\/\w+$/, ''), uid, DIRECTORY);
  kernel.createFile(server.socket, uid, SOCKET);
  return server;
}

export function tmuxClient({ kernel, child }, args) {
  if (args[0] === '-V') return { stdout: 'tmux 3.3a\n' };
  const [, socket, command] = args;
  const server = [...kernel.processes.values()].find((entry) => entry.socket === socket);
  if (server?.uids[1] !== child.uids[1]) return { status: 1, stderr: `error connecting to ${socket}` };

  if (command !== 'list-panes') return { status: 1, stderr: `unknown command: ${command}` };
  const row = (pty, index) => (pty.hasMaster ? `pane ${server.pid} %${index} /dev/${pty.name} 0 3.3a\n` : '');
  return { stdout: server.masters.map(row).join('') };
}

/** The client that pastes: it prints the pane's state, takes the text on its input, and prints the state again. */
export function startTmuxClient(kernel, [, uid], args) {
  const output = new AsyncQueue();
  const print = (line) => output.put(Buffer.from(`${line}\n`));
  const server = [...kernel.processes.values()].find(({ socket, uids }) => socket === args[1] && uids[1] === uid);
  const id = args[args.indexOf('-t') + 1];
  const pty = server?.masters[Number(id.slice(1))];
  const printState = () => print(`onpts-state ${pty.hasMaster ? `${server.pid} ${id} /dev/${pty.name} 0 0 0` : ''}`);
  const input = [];
  if (pty) printState();
  else output.close();
  return {
    output,
    write: (bytes) => input.push(...bytes),
    end() {
      const bytes = input.splice(0);
      if (bytes.length > 0) {
        if (pty.hasMaster) setTimeout(() => bytes.forEach((byte) => pty.inject(byte)), PASTE_DELAY_MS);
        print(pty.hasMaster ? 'onpts-pasted' : 'onpts-declined');
        printState();
      }
      output.close();
    },
    diagnostics: () => (server ? '' : `error connecting to ${args[1]}`),
  };
}
