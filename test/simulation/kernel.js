// What the simulated illumos and HP-UX share: processes, descriptors, lock files and the Host interface.
// All of it is synthetic. The numbers in the two kernels come from vendor headers and manuals, never from src/.
import { Mailbox } from '../../src/core/mailbox.ts';

export const ACCOUNTS = {
  root: { uid: 0, gid: 0, groups: [0] },
  alice: { uid: 101, gid: 20, groups: [20, 30] },
  bob: { uid: 102, gid: 21, groups: [21] },
};

export const CHARACTER_DEVICE = 0o020620;

class Errno extends Error {}

export function fail(errno) {
  throw new Errno(errno);
}

function attempt(call) {
  try {
    return { value: call() };
  } catch (error) {
    if (error instanceof Errno) return { errno: error.message };
    throw error;
  }
}

export class Kernel {
  ptys = [];
  processes = new Map();
  files = new Map();
  /** Every ioctl and open that reached a pty, as { pty, request } and { pty, flags }. */
  calls = [];
  descriptors = new Set();
  #lastPid = 100;
  #lastInode = 1000;

  constructor() {
    this.spawn({ pid: 1, parent: 0, command: 'init' });
  }

  /** `uids` and `gids` are [real, effective, saved]. A process with a `terminal` joins that terminal's session. */
  spawn({ user = 'root', terminal = null, ...given }) {
    const { uid, gid, groups } = ACCOUNTS[user];
    const pid = given.pid ?? ++this.#lastPid;
    if (terminal) terminal.foregroundGroup ??= terminal.session = pid;
    const defaults = {
      parent: 1,
      group: pid,
      command: 'sh',
      state: 'S',
      holds: terminal ? [terminal] : [],
      cwd: '/export/home',
    };
    const entry = {
      pid,
      uids: [uid, uid, uid],
      gids: [gid, gid, gid],
      groups,
      session: terminal?.session ?? pid,
      terminal,
      ...defaults,
      ...given,
    };
    this.processes.set(pid, entry);
    return entry;
  }

  hangUp(pty) {
    pty.hasMaster = false;
    pty.isHungUp = true;
    pty.session = pty.foregroundGroup = undefined;
    for (const entry of this.processes.values()) if (entry.terminal === pty) this.processes.delete(entry.pid);
  }

  holdersOf(pty) {
    const byDescriptor = [...this.descriptors]
      .filter((open) => open.pty === pty && !open.isMaster)
      .map(({ owner }) => owner);
    return [...new Set([...this.processes.values()].filter(({ holds }) => holds.includes(pty)).concat(byDescriptor))];
  }

  /** A login, as the agent would give it. */
  connect(name, user = 'root') {
    const self = this.spawn({ user, command: 'perl' });
    const table = new Map();
    let lastFd = 2;
    const at = (fd) => table.get(fd) ?? fail('EBADF');
    const call =
      (work) =>
      async (...args) =>
        attempt(() => work(...args));
    const atPaths = (patterns, visit) =>
      patterns.flatMap((pattern) => {
        const split = pattern.indexOf('\0');
        if (split < 0) return [{ path: pattern, ...attempt(() => visit(pattern)) }];
        const [start, rest] = [pattern.slice(0, split), pattern.slice(split + 1)];
        const { value, errno } = attempt(() => this.numberedEntries(start, self));
        return errno
          ? [{ path: start, errno }]
          : atPaths(
              value.map((entry) => start + entry + rest),
              visit,
            );
      });
    const close = (fd) => {
      const open = table.get(fd);
      table.delete(fd);
      this.descriptors.delete(open);
      if (open?.file && open.file.lockedBy === open) open.file.lockedBy = undefined;
      if (open?.isMaster) this.hangUp(open.pty);
      else if (open?.pty && this.holdersOf(open.pty).length === 0) open.pty.masterSawEndOfFile = true;
    };
    const ioctl = (fd, request, argument, pointee) => {
      const open = at(fd);
      const data = typeof argument === 'number' ? Buffer.alloc(0) : Buffer.from(argument);
      this.calls.push({ pty: open.pty, request });
      return { returned: this.ioctl(open, request, data, pointee) ?? 0, data };
    };

    return {
      name,
      facts: {
        ...this.facts,
        pid: self.pid,
        uid: self.uids[1],
        gid: self.gids[1],
        route: name ? 'ssh agent' : 'local agent',
      },
      readFiles: async (patterns) => atPaths(patterns, (path) => this.files.get(path)?.bytes ?? this.read(path, self)),
      readLinks: async (patterns) => atPaths(patterns, (path) => this.readLink(path, self)),
      stat: async (patterns, { devicesOnly } = {}) =>
        atPaths(patterns, (path) => this.#status(path, self)).filter(
          ({ value }) => !devicesOnly || !value || value.mode >> 12 === 2,
        ),
      realPath: call((path) => (this.#status(path, self), path)),
      remove: call((path) => (this.files.delete(path) ? null : fail('ENOENT'))),
      open: call((path, flags) => {
        const open = {
          owner: self,
          flags,
          ...(path.startsWith('/var/run/') ? this.#openFile(path, flags, self) : this.openDevice(path, flags, self)),
        };
        if (open.pty) this.calls.push({ pty: open.pty, flags });
        this.descriptors.add(open);
        table.set(++lastFd, open);
        return lastFd;
      }),
      openPty: call(() => fail('ENOSYS')),
      fstat: call((fd) => at(fd).file?.status ?? this.statusOf(at(fd).pty, at(fd).isMaster)),
      // Perl's flock is an fcntl lock here, which a device does not take.
      tryLock: call((fd) => ((at(fd).file ?? fail('EINVAL')).lockedBy ??= at(fd)) === at(fd)),
      ioctl: call(ioctl),
      async ioctlEachByte(fd, request, bytes) {
        for (const [count, byte] of bytes.entries()) {
          const { errno } = attempt(() => ioctl(fd, request, Buffer.of(byte)));
          if (errno) return { count, errno };
        }
        return { count: bytes.length };
      },
      close: async (fd) => close(fd),
      run: async (argv, { env = {} } = {}) => {
        const { status = 0, stdout = '', stderr = '' } = this.#run(argv, env, self);
        return { status, stdout: Buffer.from(stdout), stderr };
      },
      start: (argv) => this.#startReader(argv, user),
      disconnect: async () => {
        [...table.keys()].forEach(close);
        this.processes.delete(self.pid);
      },
    };
  }

  #status(path, self) {
    if (path === '/export/home' || path === '/tmp')
      return { filesystem: 1, inode: 2, mode: 0o040755, uid: 0, device: 0 };
    return this.files.get(path)?.status ?? this.stat(path, self);
  }

  #openFile(path, flags, self) {
    if (self.uids[1] !== 0) fail('EACCES');
    if (!this.files.has(path) && flags & 0x100)
      this.files.set(path, { status: { inode: ++this.#lastInode, mode: 0o100600 } });
    return { file: this.files.get(path) ?? fail('ENOENT') };
  }

  #run([program, ...args], env, self) {
    if (program === 'ps') return this.ps(args, env);
    if (program === 'fuser') {
      const holders = this.holdersOf(this.slaveAt(args[0]));
      return {
        stdout: `${holders.map(({ pid }) => String(pid).padStart(9)).join('')}\n`,
        stderr: `${args[0]}: ${'o'.repeat(holders.length)}\n`,
      };
    }
    if (program !== 'id') return { status: 127, stderr: `${program}: not found` };
    const name =
      args.find((word) => word !== '-G') ?? Object.keys(ACCOUNTS).find((user) => ACCOUNTS[user].uid === self.uids[0]);
    const account = ACCOUNTS[name];
    if (!account) return { status: 1, stderr: `id: invalid user name: "${name}"` };
    return {
      stdout:
        args[0] === '-G' ? `${account.groups.join(' ')}\n` : `uid=${account.uid}(${name}) gid=${account.gid}(users)\n`,
    };
  }

  /** The one program that can be started: doctor's reader. */
  #startReader(argv, user) {
    const output = new Mailbox();
    const pty = argv[0] === '/bin/sh' && this.slaveAt(argv.at(-1));
    const entry = pty && this.spawn({ user, terminal: pty, command: 'cat' });
    let timer;
    if (entry) {
      pty.setMode('raw');
      output.put(Buffer.from(`${entry.pid}\n`));
    } else output.close();
    return {
      output,
      write: () => (timer ??= setInterval(() => output.put(pty.read(Infinity)), 1)),
      end: () => (clearInterval(timer), output.close()),
      diagnostics: () => (entry ? '' : `${argv[0]}: not found`),
    };
  }
}

/** The input side of a pty, up to where the two kernels differ: what they do when it is full. */
export class Line {
  hasMaster = true;
  isLocked = false;
  modules = ['ptem', 'ldterm'];
  /** What a read can take: finished lines, or single bytes in raw mode. */
  messages = [];
  unfinished = [];
  signalsRaised = 0;

  constructor(properties) {
    Object.assign(this, { owner: 0, ...properties });
    this.setMode('line');
  }

  setMode(mode, echo = mode === 'line') {
    Object.assign(this, { lineMode: mode === 'line', signals: mode === 'line', echo });
  }

  get unread() {
    return this.messages.reduce((sum, message) => sum + message.length, 0);
  }

  flush() {
    this.messages = [];
    this.unfinished = [];
  }

  process(byte) {
    if (this.signals && byte === 0x03) {
      this.signalsRaised++;
      this.flush();
    } else if (!this.lineMode) this.messages.push([byte]);
    else if (byte === 0x15) this.unfinished = [];
    else if (byte === 0x04) this.messages.push(this.unfinished.splice(0));
    else if (byte === 0x0a || byte === 0x0d) this.messages.push([...this.unfinished.splice(0), 0x0a]);
    else this.unfinished.push(byte);
  }

  read(most) {
    const bytes = [];
    while (this.messages.length > 0 && bytes.length < most) {
      bytes.push(...this.messages[0].splice(0, most - bytes.length));
      if (this.messages[0].length === 0) this.messages.shift();
    }
    return Buffer.from(bytes);
  }
}

/** `ps -e -o NAME= ...`, where each system has its own columns. Whatever follows "=" is a heading, as in System V. */
export function formatPs(args, entries, columns) {
  const names = args.filter((_, index) => args[index - 1] === '-o');
  const unknown = [
    ...args.filter((word) => /^-[^eo]/.test(word)),
    ...names.filter((name) => !/^\w+=$/.test(name) || !columns[name.slice(0, -1)]),
  ];
  if (unknown.length > 0) return { status: 1, stderr: `ps: ${unknown[0]} is not a valid field name` };
  const row = (entry) => names.map((name) => String(columns[name.slice(0, -1)](entry)).padStart(5)).join(' ');
  return { stdout: entries.map((entry) => `${row(entry)}\n`).join('') };
}

export const COMMON_COLUMNS = {
  pid: ({ pid }) => pid,
  ppid: ({ parent }) => parent,
  pgid: ({ group }) => group,
  sid: ({ session }) => session,
  ruid: ({ uids }) => uids[0],
  uid: ({ uids }) => uids[1],
  rgid: ({ gids }) => gids[0],
  gid: ({ gids }) => gids[1],
  tty: ({ terminal }) => terminal?.psName ?? '?',
  comm: ({ command, state }) => (state === 'Z' ? '<defunct>' : command),
  args: ({ command, state }) => (state === 'Z' ? '<defunct>' : command),
};
