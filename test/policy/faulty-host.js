// A host on which one chosen look or system call fails.
import { localHost } from '../../src/hosts/local.ts';

// ENOENT and ESRCH are left out, as is EIO from a terminal: they are answers, which say that something is gone.
const SHORTAGES = ['ENOMEM', 'EMFILE', 'EINTR'];
const DENIALS = ['EACCES', 'EPERM'];
const READ_ERRORS = [...SHORTAGES, ...DENIALS, 'EIO', 'EINVAL'];
const CALL_ERRORS = [...SHORTAGES, ...DENIALS, 'EINVAL', 'EAGAIN'];

/** These take patterns, and answer for each path. */
const LOOKS = {
  readFiles: READ_ERRORS,
  readLinks: READ_ERRORS,
  stat: READ_ERRORS,
  statDevices: [...READ_ERRORS, 'ENOSYS'],
};
const CALLS = {
  open: [...SHORTAGES, ...DENIALS],
  fstat: READ_ERRORS,
  listDirectory: READ_ERRORS,
  realPath: READ_ERRORS,
  tryLock: ['ENOLCK', 'EINTR'],
  isReady: ['ENOMEM', 'EINTR'],
  ioctl: CALL_ERRORS,
  writeNow: CALL_ERRORS,
  systemCall: [...SHORTAGES, ...DENIALS, 'ENOSYS'],
};

/**
 * Numbers all that could fail, in order: each call, each path of a look, and each directory that a look lists. The one
 * with the number `at` fails, with the plausible error that `choice` picks. `fault` then describes it.
 */
export class FaultyHost {
  count = 0;
  fault = 'no fault';
  #at;
  #choice;

  constructor(at = -1, choice = 0) {
    this.#at = at;
    this.#choice = choice;
  }

  /** For the library's option of that name. */
  reach = async () => {
    const host = await localHost(true);
    const faulty = { ...host };
    for (const [name, errors] of Object.entries(LOOKS))
      faulty[name] = async (...args) => this.#spoil(name, errors, args[0], await host[name](...args));
    for (const [name, errors] of Object.entries(CALLS)) {
      faulty[name] = (...args) => {
        const errno = this.#next(`${name}(${args.filter((arg) => typeof arg !== 'object')})`, errors);
        return errno ? Promise.resolve({ errno }) : host[name](...args);
      };
    }
    faulty.ioctlEachByte = async (fd, request, bytes) => {
      const errno = this.#next('TIOCSTI, half-way', CALL_ERRORS);
      const typed = await host.ioctlEachByte(fd, request, errno ? bytes.subarray(0, bytes.length >> 1) : bytes);
      return { errno, ...typed };
    };
    return faulty;
  };

  #spoil(name, errors, patterns, files) {
    const directories = new Set(files.flatMap(({ path }) => listedFor(path, patterns)));
    for (const path of [...directories, ...files.map((file) => file.path)]) {
      const errno = this.#next(`${name} of ${path}`, errors);
      const isLost = (file) => (directories.has(path) ? file.path.startsWith(path) : file.path === path);
      if (!errno) continue;
      const first = files.findIndex(isLost);
      files = files.flatMap((file, index) => (index === first ? [{ path, errno }] : isLost(file) ? [] : [file]));
    }
    return files;
  }

  #next(what, errors) {
    if (this.count++ !== this.#at) return undefined;
    const errno = errors[this.#choice % errors.length];
    this.fault = `${errno} from ${what}`;
    return errno;
  }
}

/** The directories that were listed on the way to that path. */
function listedFor(path, patterns) {
  const expressions = patterns.flatMap((pattern) =>
    [...pattern.matchAll(/\0/g)].map(({ index }) => new RegExp(`^${pattern.slice(0, index).replaceAll('\0', '\\d+')}`)),
  );
  return expressions.flatMap((expression) => expression.exec(path)?.[0] ?? []);
}
