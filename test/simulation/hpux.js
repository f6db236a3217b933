// A synthetic HP-UX 11i, after ldterm(7), termio(7), pty(7), ps(1) and the 11.00 headers. It is big-endian. Wherever a
// fact is unconfirmed, the default is the less convenient answer.
import { fail } from './errno.js';
import { CHARACTER_DEVICE, Kernel } from './kernel.js';
import { Line } from './line.js';
import { COLUMNS, formatPs } from './ps.js';

export const UNCONFIRMED_COLUMNS = ['sid', 'pgid', 'ruid', 'gid', 'rgid'];

const DEFAULTS = {
  /** The number of TIOCSTI, and the text of sys/strtio.h if the headers are installed. */
  tiocsti: 0x80017472,
  header: undefined,
  /** The least that POSIX allows. */
  maxInput: 255,
  classicAccepts: false,
  missingColumns: UNCONFIRMED_COLUMNS,
  /** Whether ps leaves out a column that it lacks, instead of failing. */
  skipsColumns: false,
  /** Whether TIOCGPGRP answers for another session's terminal. termio(7) says no. */
  tellsForeground: false,
  /** Whether opening a master gives the slave to the opener, which otherwise takes grantpt. */
  grants: false,
  /** Whether fstat of a master from a clone device shows that device. */
  showsClone: true,
  /** The minor number that ISPTM reports, if not the true one. */
  claimedMinor: undefined,
  /** The slots of c_cc, by stty's names. */
  slots: { intr: 0, quit: 1, kill: 3, eof: 4, eol: 5, eol2: 6, lnext: 9, susp: 13 },
};

const CLONE_MAJOR = 72;
const FAMILIES = {
  streams: { major: 157, names: Array.from({ length: 200 }, (_, minor) => `pts/${minor}`) },
  telnet: { major: 89, names: [...'abcdefgh'].map((letter) => `pts/t${letter}`) },
  classic: {
    major: 17,
    names: [...'pqr'].flatMap((letter) => [...'0123456789abcdef'].map((digit) => `tty${letter}${digit}`)),
  },
};

class Tty extends Line {
  inject(byte) {
    if (this.unread + this.unfinished.length >= this.maxInput) this.flush();
    else this.process(byte);
  }
}

export class Hpux extends Kernel {
  /** bin */
  systemUid = 2;
  missingPrograms = ['getent'];

  constructor(options) {
    super();
    Object.assign(this, DEFAULTS, options);
    this.facts = { system: 'HP-UX', release: 'B.11.31', machine: 'ia64', littleEndian: false, pointerBytes: 4 };
    if (this.header) this.files.set('/usr/include/sys/strtio.h', { bytes: Buffer.from(this.header) });
    // The nodes exist whether they are used or not.
    this.ptys = Object.entries(FAMILIES).flatMap(([family, { major, names }]) =>
      names.map((name, minor) => {
        const psName = minor % 2 && family === 'classic' ? `pty/${name}` : name;
        return new Tty({ family, major, minor, name, psName, hasMaster: false });
      }),
    );
  }

  /** The first free pty of a family, or the one with that `minor`. */
  allocate({ family = 'streams', minor: wanted, ...properties } = {}) {
    const isFree = (pty) => !pty.hasMaster && this.holdersOf(pty).length === 0;
    const index = this.ptys.findIndex(
      (pty) => pty.family === family && pty.minor === (wanted ?? pty.minor) && isFree(pty),
    );
    const { major, minor, name, psName } = this.ptys[index] ?? fail('EBUSY');
    return (this.ptys[index] = new Tty({ family, major, minor, name, psName, maxInput: this.maxInput, ...properties }));
  }

  slaveAt(path) {
    return this.ptys.find(
      ({ name, family }) => path === `/dev/${name}` || (family === 'classic' && path === `/dev/pty/${name}`),
    );
  }

  nodes() {
    return this.ptys.flatMap(({ name, family }) =>
      family === 'classic' ? [`/dev/pty/${name}`, `/dev/ptym/p${name.slice(1)}`] : `/dev/${name}`,
    );
  }

  /** The minor number of a clone device is the major of the driver. */
  statusOf({ major, minor, owner }, isMaster) {
    const numbers =
      isMaster === 'cloned' && this.showsClone ? [CLONE_MAJOR, major - 1] : [isMaster ? major - 1 : major, minor];
    const device = numbers[0] * 2 ** 24 + numbers[1];
    return {
      filesystem: 3,
      inode: device,
      mode: CHARACTER_DEVICE,
      uid: owner,
      device,
      accessed: Date.now() / 1000,
      changed: 0,
    };
  }

  stat(path) {
    const ofMaster = this.#slaveOfMasterAt(path);
    return this.statusOf(ofMaster ?? this.slaveAt(path) ?? fail('ENOENT'), Boolean(ofMaster));
  }

  numberedEntries = () => fail('ENOENT');
  readLink = () => fail('ENOENT');
  read = (path) =>
    path === '/etc/passwd' ? Buffer.from('root:*:0:3::/:/sbin/sh\nalice:*:101:20::/home:/bin/sh\n') : fail('ENOENT');

  ps(args, env) {
    if (env.UNIX95 === undefined) return { status: 1, stderr: 'ps: illegal option -- o' };
    const entries = [...this.processes.values()];
    const missing = this.missingColumns.map((column) => [column, this.skipsColumns ? () => '' : undefined]);
    const result = formatPs(args, entries, { ...COLUMNS, state: ({ state }) => state, ...Object.fromEntries(missing) });
    const isGarbled = entries.some(({ corrupt }) => corrupt) && args.includes('-e') && args.includes('uid=');
    return isGarbled ? { stdout: `${result.stdout}  4x1 ?\n` } : result;
  }

  openDevice(path, flags, self) {
    const owner = this.grants ? self.uids[1] : 0;
    if (path === '/dev/ptmx') return { pty: this.allocate({ isLocked: true, modules: [], owner }), isMaster: 'cloned' };
    if (path === '/dev/ptym/clone') return { pty: this.allocate({ family: 'classic', owner }), isMaster: 'cloned' };
    const minor = this.#slaveOfMasterAt(path)?.minor;
    if (minor !== undefined) return { pty: this.allocate({ family: 'classic', minor, owner }), isMaster: true };

    const pty = this.slaveAt(path) ?? fail('ENOENT');
    if (self.uids[1] !== 0 && self.uids[1] !== pty.owner) fail('EACCES');
    if (!(flags & 0x20000)) throw new Error('A slave was opened without O_NOCTTY');
    if (!pty.hasMaster && pty.family === 'classic' && !(flags & 0x4))
      throw new Error('This open blocks until a master is opened');
    return pty.hasMaster && !pty.isLocked ? { pty } : fail('EIO');
  }

  ioctl({ pty, isMaster, owner }, request, data) {
    const isStreams = pty.family !== 'classic';
    if (isMaster) return isStreams ? this.#commandMaster(pty, request) : fail('ENOTTY');
    if (pty.isHungUp) fail('EIO');
    const module = data.toString().replace(/\0.*/s, '');
    if (request === this.tiocsti && (isStreams ? pty.modules.includes('ldterm') : this.classicAccepts)) {
      return owner.uids[1] === 0 ? pty.inject(data[0]) : fail('EPERM');
    }
    if (request === 0x4004667f) return void data.writeInt32BE(pty.unread);
    if (request === 0x20005407) return pty.flush();
    if (request === 0x40245410) return this.#writeTermios(pty, data);
    if (request === 0x4004541e) {
      const answers = this.tellsForeground || owner.terminal === pty;
      return void data.writeInt32BE((answers && pty.foregroundGroup) || fail('ENOTTY'));
    }
    if (isStreams && request === 0x20005301) return pty.messages.length;
    if (isStreams && request === 0x2000530b) return Number(pty.modules.includes(module));
    if (!isStreams || request !== 0x20005302) return fail(isStreams ? 'EINVAL' : 'ENOTTY');
    this.offerAsTerminal(pty, owner);
    pty.modules.push(module);
  }

  #commandMaster(pty, request) {
    if (request === 0x20007446) pty.isLocked = false;
    else return request === 0x20007447 ? (pty.major - 1) * 2 ** 24 + (this.claimedMinor ?? pty.minor) : fail('EINVAL');
  }

  #writeTermios({ lineMode, signals, echo, extended, mapsReturn, characters }, data) {
    data.writeUInt32BE(mapsReturn ? 0x100 : 0, 0);
    data.writeUInt32BE((signals ? 0x1 : 0) + (lineMode ? 0x2 : 0) + (echo ? 0x8 : 0) + (extended ? 0x80000000 : 0), 12);
    data.fill(0xff, 20, 36);
    for (const [name, slot] of Object.entries(this.slots)) data[20 + slot] = characters[name] ?? 0xff;
  }

  #slaveOfMasterAt(path) {
    return path.startsWith('/dev/ptym/pty') ? this.slaveAt(path.replace('ptym/pty', 'pty/tty')) : undefined;
  }
}
