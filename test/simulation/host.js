import { OnptsError } from '../../src/core/errors.ts';
import { attempt, fail } from './errno.js';
import { runProgram, startProgram } from './programs.js';

const DIRECTORY_MODES = { '/': 0o040755, '/export/home': 0o040755, '/tmp': 0o041777 };

/** The Host interface of a simulated kernel, with `self` as the agent. */
export function hostFor(kernel, self, name) {
  const table = new Map();
  let lastFd = 2;
  const at = (fd) => table.get(fd) ?? fail('EBADF');
  const whileAlive =
    (work) =>
    async (...args) => {
      if (!kernel.processes.has(self.pid)) throw new OnptsError('HOST_UNREACHABLE', 'Lost the connection: it closed.');
      return work(...args);
    };
  /** One system call, which a test may make fail. */
  const systemCall = (name, subject, work) => attempt(() => (kernel.beforeCall?.(name, subject), work()));
  const call = (name, work) => whileAlive((...args) => systemCall(name, args[0], () => work(...args)));

  function atPaths(name, patterns, visit) {
    return patterns.flatMap((pattern) => {
      const split = pattern.indexOf('\0');
      if (split < 0) return [{ path: pattern, ...systemCall(name, pattern, () => visit(pattern)) }];
      const [start, rest] = [pattern.slice(0, split), pattern.slice(split + 1)];
      const { value, errno } = systemCall('readdir', start, () => kernel.numberedEntries(start, self));
      const paths = value?.map((entry) => start + entry + rest);
      return errno ? [{ path: start, errno }] : atPaths(name, paths, visit);
    });
  }

  function status(path) {
    const uid = path === '/tmp' ? kernel.systemUid : 0;
    if (path in DIRECTORY_MODES) return { filesystem: 1, inode: 2, mode: DIRECTORY_MODES[path], uid, device: 0 };
    return kernel.files.get(path)?.status ?? kernel.stat(path, self);
  }

  function ioctl(fd, request, argument, pointee) {
    const open = at(fd);
    const data = typeof argument === 'number' ? Buffer.alloc(0) : Buffer.from(argument);
    kernel.calls.push({ pty: open.pty, request });
    return { returned: kernel.ioctl(open, request, data, pointee) ?? 0, data };
  }

  const [[, uid], [, gid]] = [self.uids, self.gids];
  return {
    name,
    facts: { ...kernel.facts, pid: self.pid, uid, gid, groups: self.groups, route: name ? 'ssh agent' : 'local agent' },
    readFiles: whileAlive((patterns) =>
      atPaths('read', patterns, (path) => kernel.files.get(path)?.bytes ?? kernel.read(path, self)),
    ),
    readLinks: whileAlive((patterns) => atPaths('readlink', patterns, (path) => kernel.readLink(path, self))),
    stat: whileAlive((patterns, { devicesOnly } = {}) =>
      atPaths('stat', patterns, status).filter(({ value }) => !devicesOnly || !value || value.mode >> 12 === 2),
    ),
    listDirectory: call('readdir', (directory) =>
      [...kernel.files.keys(), ...kernel.nodes()]
        .filter((path) => path.slice(0, path.lastIndexOf('/')) === directory)
        .map((path) => path.slice(directory.length + 1)),
    ),
    realPath: call('realpath', (path) => (status(path), path)),
    remove: call('unlink', (path) => kernel.remove(path, self) ?? null),
    open: call('open', (path, flags) => (table.set(lastFd + 1, kernel.open(path, flags, self)), ++lastFd)),
    fstat: call('fstat', (fd) => at(fd).file?.status ?? kernel.statusOf(at(fd).pty, at(fd).isMaster)),
    // Perl's flock is an fcntl lock here, which a device does not take.
    tryLock: call('fcntl', (fd) => ((at(fd).file ?? fail('EINVAL')).lockedBy ??= self) === self),
    ioctl: call('ioctl', ioctl),
    ioctlEachByte: whileAlive((fd, request, bytes) => {
      for (const [count, byte] of bytes.entries()) {
        const { errno } = systemCall('TIOCSTI', count, () => ioctl(fd, request, Buffer.of(byte)));
        if (errno) return { count, errno };
      }
      return { count: bytes.length };
    }),
    close: whileAlive((fd) => void (kernel.close(table.get(fd)), table.delete(fd))),
    run: whileAlive((argv, { env = {}, input } = {}) => {
      const { value, errno } = systemCall('exec', argv.join(' '), () => runProgram(kernel, self, argv, { env, input }));
      const { status = 0, stdout = '', stderr = '' } = value ?? { status: 1, stderr: `${argv[0]}: ${errno}` };
      return { status, stdout: Buffer.from(stdout), stderr };
    }),
    start: (argv) => startProgram(kernel, self, argv),
    disconnect: async () => kernel.exit(self),
  };
}
