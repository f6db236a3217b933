// A simulated kernel in front of this machine's own processes and ptys. Real shells, Perl and tmux do the work, and
// onpts sees them only as illumos or HP-UX would show them: through psinfo or ps, and that system's ioctls.
// The queue's limits, the signals' numbers and the programs themselves remain Linux's.
import { chmodSync, chownSync, closeSync, constants, openSync } from 'node:fs';
import { readdirSync, readFileSync, readlinkSync, statSync } from 'node:fs';
import koffi from 'koffi';
import { localPrograms } from '../../src/hosts/child.ts';
import { as, environmentOf, idsOf, scratchDirectory } from '../support/sandbox.js';
import { Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { fail } from './errno.js';

const ioctl = koffi.load('libc.so.6').func('int ioctl(int, unsigned long, void *)');
const [TCGETS, TIOCSTI, FIONREAD] = [0x5401, 0x5412, 0x541b];
const SLOTS = { intr: 0, quit: 1, kill: 3, eof: 4, susp: 10, lnext: 15 };
const PTS_MAJOR = 136;
/** Above any real one. */
const FIRST_SIMULATED_PID = 5_000_000;
/** These answer from the simulation's tables when they are run to their end. A started Perl is real, as is all else. */
const SIMULATED_PROGRAMS = ['ps', 'fuser', 'id', 'uname', 'perl'];

/** Shells and Perl get a /tmp of their own, with the system's owner. They see no /proc and no /dev/shm. */
export async function mirroredWorld(kernel, { login = 'root', tmpMode = 0o1777 } = {}) {
  // On illumos no terminal has the number 0.
  await Terminal.empty();
  const mirror = new Mirror(kernel);
  const [tmp, varTmp] = [scratchDirectory(), scratchDirectory()];
  for (const directory of [tmp, varTmp]) {
    chownSync(directory, kernel.systemUid, 0);
    chmodSync(directory, tmpMode);
  }
  const mounts = `mount --bind ${varTmp} /var/tmp && mount --bind ${tmp} /tmp && mount -t tmpfs -r none /dev/shm &&
    mount -t tmpfs -r none /proc && cd / && exec "$@"`;
  const confined = (user, argv) => ['unshare', '--mount', 'sh', '-c', mounts, 'sh', ...as(user, argv)];

  async function reach(name) {
    const host = kernel.connect(name, login);
    const [real, env] = [localPrograms(), environmentOf(login)];
    return {
      ...host,
      run: (argv, options = {}) =>
        SIMULATED_PROGRAMS.includes(argv[0])
          ? host.run(argv, options)
          : real.run(as(login, argv), { ...options, env: { ...env, ...options.env } }),
      start(argv, options = {}) {
        // A tmux client needs the real /tmp, where its server's socket is.
        const command = argv.join(' ').includes('tmux') ? as(login, argv) : confined(login, argv);
        return real.start(command, { env: { ...env, ...options.env } });
      },
    };
  }

  return {
    kernel,
    options: { host: 'simulated', reach },
    leftovers: () => [...readdirSync(tmp), ...readdirSync(varTmp)],
    add: (terminal) => mirror.add(terminal),

    async shell(argv, { user = login, emulator, env } = {}) {
      const terminal = await Terminal.running(confined(user, argv), { owner: user, emulator, env });
      await terminal.shows(/[>#$%] ?/);
      await until(() => terminal.foreground()?.state === 'S', 'the shell to wait for input');
      return mirror.add(terminal);
    },
  };
}

/** Brings the kernel's tables up to date before each of its calls. */
class Mirror {
  #kernel;
  #ptys = new Map();
  #pids = [];
  #isFresh = false;

  constructor(kernel) {
    this.#kernel = kernel;
    kernel.lastPid = FIRST_SIMULATED_PID;
    const accountOf = (user) => ({ ...idsOf(user), groups: [idsOf(user).gid] });
    kernel.accounts = { root: accountOf('root'), alice: accountOf('alice') };
    kernel.beforeCall = (name) => {
      if (name === 'TIOCSTI') return;
      for (const pty of this.#ptys.values()) if (pty.hasMaster) this.#readModes(pty);
      if (!this.#isFresh) this.#readProcesses();
    };
    const stat = kernel.stat.bind(kernel);
    kernel.stat = (path, self) => (/^\/(proc|dev|var\/run)\//.test(path) ? stat(path, self) : statusOf(path));
  }

  add(terminal) {
    const { name, path } = terminal;
    const minor = Number(terminal.number);
    const pty = this.#kernel.allocate({ minor, name, psName: name, path, owner: statSync(path).uid });
    pty.inject = (byte) => withSlave(path, (fd) => void ioctl(fd, TIOCSTI, Buffer.of(byte)));
    // Linux makes room for a signal by itself.
    pty.flush = () => {};
    this.#ptys.set(minor, pty);
    return terminal;
  }

  #readModes(pty) {
    const [termios, count] = [Buffer.alloc(36), Buffer.alloc(4)];
    const answers = orNothing(() =>
      withSlave(pty.path, (fd) => ioctl(fd, FIONREAD, count) === 0 && ioctl(fd, TCGETS, termios) === 0),
    );
    if (!answers) return this.#kernel.hangUp(pty);
    const has = (offset, flag) => (termios.readUInt32LE(offset) & flag) !== 0;
    const unread = count.readInt32LE();
    Object.assign(pty, {
      ...{ unread, messages: unread > 0 ? [Array(unread)] : [] },
      ...{ mapsReturn: has(0, 0x100), signals: has(12, 1), lineMode: has(12, 2), echo: has(12, 8) },
      extended: has(12, 0x8000),
      characters: Object.fromEntries(Object.entries(SLOTS).map(([name, slot]) => [name, termios[17 + slot]])),
    });
  }

  #readProcesses() {
    // Once for all the calls of one request.
    this.#isFresh = true;
    queueMicrotask(() => (this.#isFresh = false));
    const { processes } = this.#kernel;
    for (const pid of this.#pids) processes.delete(pid);
    for (const pty of this.#ptys.values()) pty.session = pty.foregroundGroup = undefined;
    this.#pids = readdirSync('/proc')
      .map(Number)
      .filter((pid) => pid > 1);
    for (const pid of this.#pids) {
      const entry = orNothing(() => this.#readProcess(pid));
      if (entry) processes.set(pid, entry);
    }
  }

  #readProcess(pid) {
    const read = (name) => readFileSync(`/proc/${pid}/${name}`, 'utf8');
    const [, command, rest] = /\((.*)\) (.*)/s.exec(read('stat'));
    const [state, ...numbers] = rest.split(' ');
    const [parent, group, session, device, foregroundGroup] = numbers.map(Number);
    const terminal = (device >> 8 === PTS_MAJOR && this.#ptys.get(device & 0xff)) || null;
    if (terminal) Object.assign(terminal, { session, foregroundGroup });
    const status = read('status');
    const ids = (name) => new RegExp(`^${name}:(.*)`, 'm').exec(status)[1].match(/\d+/g).slice(0, 3).map(Number);
    const files = (orNothing(() => readdirSync(`/proc/${pid}/fd`)) ?? []).flatMap(
      (fd) => orNothing(() => this.#readDescriptor(pid, fd)) ?? [],
    );
    return {
      ...{ pid, parent, group, session, terminal, uids: ids('Uid'), gids: ids('Gid'), groups: [], age: 0 },
      // Only on Linux can tmux rename itself.
      command: command.replace(/: .*/, ''),
      args: read('cmdline').replaceAll('\0', ' ').replace(/\s/g, ' ').trim(),
      state: 'STZ'.includes(state) ? state : 'R',
      cwd: orNothing(() => readlinkSync(`/proc/${pid}/cwd`)),
      holds: files.filter(({ masterOf }) => !masterOf),
      masters: files.flatMap(({ masterOf }) => masterOf ?? []),
    };
  }

  #readDescriptor(pid, fd) {
    const link = `/proc/${pid}/fd/${fd}`;
    const path = readlinkSync(link);
    if (path.startsWith('/dev/pts/')) return this.#ptys.get(Number(path.slice('/dev/pts/'.length)));
    if (path === '/dev/ptmx') {
      const minor = /tty-index:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/fdinfo/${fd}`, 'utf8'))[1];
      return this.#ptys.has(Number(minor)) ? { masterOf: this.#ptys.get(Number(minor)) } : undefined;
    }
    // illumos has no name for a pipe or for a file that has been removed.
    const hasName = path.startsWith('/') && !path.endsWith(' (deleted)');
    return { path: hasName ? path : undefined, status: { ...statusOf(link), device: 0 } };
  }
}

function statusOf(path) {
  const { dev, ino, mode, uid, rdev } = orNothing(() => statSync(path)) ?? fail('ENOENT');
  return { filesystem: dev, inode: ino, mode, uid, device: rdev, accessed: 0, changed: 0 };
}

function withSlave(path, work) {
  const fd = openSync(path, constants.O_RDWR | constants.O_NOCTTY | constants.O_NONBLOCK);
  try {
    return work(fd);
  } finally {
    closeSync(fd);
  }
}

/** A process, a descriptor or a pty can go at any moment. */
function orNothing(look) {
  try {
    return look();
  } catch (error) {
    if (error instanceof TypeError) throw error;
    return undefined;
  }
}
