// A synthetic HP-UX 11i, after ldterm(7), pty(7), ps(1) and the 11.00 headers. It is big-endian. Where a fact is
// unconfirmed it takes the worst case: MAX_INPUT is 255, and classic ptys refuse TIOCSTI.
import { CHARACTER_DEVICE, COMMON_COLUMNS, fail, formatPs, Kernel, Line } from './kernel.js';

const MAX_INPUT = 255;
const FAMILIES = {
  streams: { major: 157, names: Array.from({ length: 60 }, (_, minor) => `pts/${minor}`) },
  telnet: { major: 89, names: [...'abcdefgh'].map((letter) => `pts/t${letter}`) },
  classic: {
    major: 17,
    names: [...'pqr'].flatMap((letter) => [...'0123456789abcdef'].map((digit) => `tty${letter}${digit}`)),
  },
};

class Tty extends Line {
  inject(byte) {
    if (this.unread + this.unfinished.length >= MAX_INPUT) this.flush();
    else this.process(byte);
  }
}

export class Hpux extends Kernel {
  constructor({ tiocsti = 0x80017472, header, classicAccepts = false, missingColumn, tellsForeground = true } = {}) {
    super();
    Object.assign(this, { tiocsti, classicAccepts, missingColumn, tellsForeground });
    this.facts = { system: 'HP-UX', release: 'B.11.31', machine: 'ia64', littleEndian: false, pointerBytes: 4 };
    if (header) this.files.set('/usr/include/sys/strtio.h', { bytes: Buffer.from(header) });
    // The nodes exist whether they are used or not.
    this.ptys = Object.entries(FAMILIES).flatMap(([family, { major, names }]) =>
      names.map(
        (name, minor) =>
          new Tty({
            family,
            major,
            minor,
            name,
            psName: minor % 2 && family === 'classic' ? `pty/${name}` : name,
            hasMaster: false,
          }),
      ),
    );
  }

  allocate({ family = 'streams', ...properties } = {}) {
    const index = this.ptys.findIndex(
      (pty) => pty.family === family && !pty.hasMaster && this.holdersOf(pty).length === 0,
    );
    const { major, minor, name, psName } = this.ptys[index];
    return (this.ptys[index] = new Tty({ family, major, minor, name, psName, ...properties }));
  }

  slaveAt(path) {
    return this.ptys.find(
      ({ name, family }) => path === `/dev/${name}` || (family === 'classic' && path === `/dev/pty/${name}`),
    );
  }

  statusOf({ major, minor, owner }, isMaster) {
    const device = (isMaster ? major - 1 : major) * 2 ** 24 + minor;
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
    return this.statusOf(this.slaveAt(path) ?? fail('ENOENT'));
  }

  numberedEntries = () => fail('ENOENT');
  readLink = () => fail('ENOENT');
  read = (path) =>
    path === '/etc/passwd' ? Buffer.from('root:*:0:3::/:/sbin/sh\nalice:*:101:20::/home:/bin/sh\n') : fail('ENOENT');

  ps(args, env) {
    if (env.UNIX95 === undefined) return { status: 1, stderr: 'ps: illegal option -- o' };
    const entries = [...this.processes.values()];
    const result = formatPs(args, entries, {
      ...COMMON_COLUMNS,
      state: ({ state }) => state,
      [this.missingColumn]: undefined,
    });
    return entries.some(({ corrupt }) => corrupt) && args.includes('uid=')
      ? { stdout: `${result.stdout}  4x1 ?\n` }
      : result;
  }

  openDevice(path, flags, self) {
    if (path === '/dev/ptmx')
      return { pty: this.allocate({ isLocked: true, modules: [], owner: self.uids[1] }), isMaster: true };
    if (path === '/dev/ptym/clone')
      return { pty: this.allocate({ family: 'classic', owner: self.uids[1] }), isMaster: true };
    const pty = this.slaveAt(path) ?? fail('ENOENT');
    if (self.uids[1] !== 0 && self.uids[1] !== pty.owner) fail('EACCES');
    if (!(flags & 0x20000)) throw new Error('A slave was opened without O_NOCTTY');
    if (!pty.hasMaster && pty.family === 'classic' && !(flags & 0x4))
      throw new Error('This open blocks until a master is opened');
    return pty.hasMaster && !pty.isLocked ? { pty } : fail('EIO');
  }

  ioctl({ pty, isMaster, owner }, request, data) {
    if (isMaster) return request === 0x20005002 ? void (pty.isLocked = false) : fail('EINVAL');
    if (pty.isHungUp) fail('EIO');
    const isStreams = pty.family !== 'classic';
    const module = data.toString().replace(/\0.*/s, '');
    if (request === this.tiocsti && (isStreams ? pty.modules.includes('ldterm') : this.classicAccepts)) {
      return owner.uids[1] === 0 ? pty.inject(data[0]) : fail('EPERM');
    }
    if (request === 0x4004667f) return void data.writeInt32BE(pty.unread);
    if (request === 0x4004541e && this.tellsForeground)
      return void data.writeInt32BE(pty.foregroundGroup ?? fail('ENOTTY'));
    if (request === 0x40245410) {
      data.writeUInt32BE(pty.lineMode ? 0x100 : 0, 0);
      data.writeUInt32BE((pty.signals ? 0x1 : 0) | (pty.lineMode ? 0x2 : 0) | (pty.echo ? 0x8 : 0), 12);
      return void data.fill(0xff, 20, 36).set([3, 0x1c, 8, 0x15, 4, 0], 20);
    }
    if (isStreams && request === 0x20005301) return pty.messages.length;
    if (isStreams && request === 0x20005302) return void pty.modules.push(module);
    if (isStreams && request === 0x2000530b) return Number(pty.modules.includes(module));
    return fail(isStreams ? 'EINVAL' : 'ENOTTY');
  }
}
