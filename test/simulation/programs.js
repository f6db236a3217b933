// The programs that onpts runs on a simulated machine. Scripts are known by their arguments, and not interpreted.
import { AsyncQueue } from '../../src/core/async-queue.ts';
import { attempt } from './errno.js';
import { startTmux, startTmuxClient, tmuxClient } from './tmux.js';

const PROGRAMS = {
  tmux: tmuxClient,
  uname: ({ kernel }) => ({ stdout: `${kernel.version}\n` }),
  ps: ({ kernel, env }, args) => kernel.ps(args, env),

  /** Whether an ordinary user may run it is unconfirmed. */
  fuser({ kernel, child }, [path]) {
    if (child.uids[1] !== 0) return { status: 1, stderr: 'fuser: not permitted' };
    const target = kernel.slaveAt(path) ?? kernel.files.get(path);
    if (!target) return { status: 1, stderr: `${path}: fuser: could not stat the file` };
    const pids = kernel.holdersOf(target).map(({ pid }) => String(pid).padStart(9));
    return { stdout: `${pids.join('')}\n`, stderr: `${path}: ${'o'.repeat(pids.length)}\n` };
  },

  getent({ kernel: { accounts } }, [database, uid]) {
    const name = database === 'passwd' && Object.keys(accounts).find((user) => `${accounts[user].uid}` === uid);
    return name ? { stdout: `${name}:x:${uid}:${accounts[name].gid}::/export/home:/bin/sh\n` } : { status: 2 };
  },

  id({ kernel: { accounts }, child }, args) {
    const own = Object.keys(accounts).find((user) => accounts[user].uid === child.uids[0]);
    const name = args.find((word) => word !== '-G') ?? own;
    if (!accounts[name]) return { status: 1, stderr: `id: invalid user name: "${name}"` };
    const { uid, gid, groups } = accounts[name];
    return { stdout: args[0] === '-G' ? `${groups.join(' ')}\n` : `uid=${uid}(${name}) gid=${gid}(users)\n` };
  },

  /** `kill -2 PID`, which a terminal counts like its own signals. */
  sh({ kernel }, [, script]) {
    const target = kernel.processes.get(Number(/^kill -2 (\d+)$/.exec(script)?.[1]));
    if (target?.terminal) target.terminal.signalsRaised++;
    return target ? {} : { status: 1, stderr: 'kill: no such process' };
  },

  /** Applies each setting to a terminal with stty, and prints those that stty rejects. */
  '/bin/sh'({ kernel }, [, , , path, ...settings]) {
    const rejected = settings.filter((setting) => !kernel.slaveAt(path).set(setting));
    return { stdout: rejected.map((setting) => `${setting}\n`).join('') };
  },

  /** Prints its version, runs ps on a zombie, or opens a device and makes one ioctl with a name as the argument. */
  perl({ kernel, child, env }, [, , ...operands]) {
    if (operands.length === 0) return { stdout: '5.008008' };
    if (operands[0] === 'ps') {
      const zombie = kernel.spawn({ parent: child.pid, state: 'Z' });
      const result = kernel.ps([...operands.slice(1), '-p', `${zombie.pid}`], env);
      kernel.exit(zombie);
      return result;
    }
    const [path, flags, request, name] = operands;
    const { errno } = attempt(() =>
      kernel.ioctl(kernel.open(path, Number(flags), child), Number(request), Buffer.from(`${name}\0`)),
    );
    return errno ? { status: 1, stderr: errno } : {};
  },
};

/** Runs to its end, in the session of `parent`. */
export function runProgram(kernel, parent, [command, ...args], { env, input }) {
  if (!PROGRAMS[command] || kernel.missingPrograms?.includes(command) || (command === 'tmux' && !kernel.hasTmux))
    return { status: 127, stderr: `${command}: not found` };
  const { pid, uids, gids, groups, group, session } = parent;
  const child = kernel.spawn({ parent: pid, uids, gids, groups, group, session, command });
  try {
    return PROGRAMS[command]({ kernel, child, env, input }, args);
  } finally {
    kernel.exit(child);
  }
}

/**
 * Besides a tmux client, only doctor's reader can be started. It leads a new session, takes the slave in its last argument
 * as its terminal unless a session has it, prints its pid, and at a word from its input copies what it reads. If that
 * argument is a script that starts tmux, the reader is in the pane of a new server.
 */
export function startProgram(kernel, { pid, uids, gids, groups }, argv) {
  if (argv[0] === 'tmux') return startTmuxClient(kernel, uids, argv.slice(1));
  const output = new AsyncQueue();
  const ids = { uids, gids, groups };
  const server = argv.at(-1).includes('new-session') && startTmux(kernel, ids, `/tmp/onpts-doctor.${pid}/socket`);
  const pty = server ? kernel.allocate({ owner: uids[1] }) : kernel.slaveAt(argv.at(-1));
  if (server) server.masters.push(pty);
  const parent = server ? server.pid : pid;
  const entry = pty && kernel.spawn({ parent, ...ids, terminal: pty.session ? null : pty, holds: [pty] });
  let timer;
  if (entry) {
    pty.setMode('raw');
    output.put(Buffer.from(`${entry.pid}${server ? ` /dev/${pty.name}` : ''}\n`));
  } else output.close();
  return {
    output,
    write: () => entry && (timer ??= setInterval(() => output.put(pty.read(Infinity)), 1)),
    end() {
      clearInterval(timer);
      output.close();
      if (entry) kernel.exit(entry);
      if (!server) return;
      kernel.exit(server);
      kernel.hangUp(pty);
    },
    diagnostics: () => (entry ? '' : `${argv[0]}: not found`),
  };
}
