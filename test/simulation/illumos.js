// A synthetic illumos on x86, after the kernel's streamio.c, ptem.c, ldterm.c, pts.c and procfs.h.
import { fail } from './errno.js';
import { CHARACTER_DEVICE, Kernel } from './kernel.js';
import { Line } from './line.js';
import { COLUMNS, formatPs } from './ps.js';

const CLONE_MAJOR = 11;
const PTS_MAJOR = 196;
const PTM_MAJOR = 195;
const TTY_BUFSIZ = 2048;
const BASIC_PRIVILEGES = [0x00700002, 0x0c100000, 0];
const ALL_PRIVILEGES = [0xffffffff, 0xffffffff, 0xffffffff];
const MOST_PRIVILEGES = ALL_PRIVILEGES.with(1, 0xfffffeff);
/** /etc/name_to_sysnum */
const SYSTEM_CALLS = { read: 3, waitsys: 107, nanosleep: 199 };
/** The slots of c_cc, by stty's names. */
const SLOTS = { intr: 0, quit: 1, kill: 3, eof: 4, eol: 5, eol2: 6, susp: 10, lnext: 15 };

class Stream extends Line {
  /** ldterm's own queue. With echo off, bytes wait there while the stream head is full. */
  backlog = [];

  inject(byte) {
    if (this.backlog.length >= TTY_BUFSIZ) fail('EAGAIN');
    if (this.raisesSignal(byte)) this.process(byte);
    else this.backlog.push(byte);
    this.#serve();
  }

  flush() {
    super.flush();
    this.backlog = [];
  }

  read(most) {
    const bytes = super.read(most);
    this.#serve();
    return bytes;
  }

  #serve() {
    while (this.backlog.length > 0) {
      const isFull = Math.max(this.unread, this.messages.length) >= this.highWater;
      if (isFull && !this.echo) return;
      const byte = this.backlog.shift();
      const isEditing = byte === this.characters.kill || byte === this.characters.eof;
      const overrunsLine = this.lineMode && this.unfinished.length > this.longestLine && !isEditing;
      if (isFull && !this.lineMode) this.flush();
      else if (!isFull && !overrunsLine) this.process(byte);
    }
  }
}

export class Illumos extends Kernel {
  /** Reads of psinfo that will give EAGAIN. */
  busyReads = 0;
  /** Whether ordinary users lack the privilege proc_info. */
  hidesOthers = false;
  /** What `uname -v` prints. */
  version = 'omnios-r151054-6ad70ba62c';

  /** `allPrivileges` is false for root in a zone, and wherever the limit set is cut. */
  constructor({ bits = 64, zone = 0, allPrivileges = zone === 0, xpg4 = false, procfs = true, ...limits } = {}) {
    super();
    Object.assign(this, { bits, zone, allPrivileges, xpg4, procfs });
    this.limits = { highWater: TTY_BUFSIZ, longestLine: TTY_BUFSIZ - 3, ...limits };
    this.facts = { system: 'SunOS', release: '5.11', machine: 'i86pc', littleEndian: true, pointerBytes: bits / 8 };
  }

  allocate(properties) {
    const isFree = (minor) => !this.slaveAt(`/dev/pts/${minor}`);
    let minor = 1;
    while (!isFree(minor)) minor++;
    const pty = new Stream({ minor, name: `pts/${minor}`, psName: `pts/${minor}`, ...this.limits, ...properties });
    this.ptys.push(pty);
    return pty;
  }

  slaveAt(path) {
    return this.ptys.find((pty) => path === `/dev/${pty.name}` && (pty.hasMaster || this.holdersOf(pty).length > 0));
  }

  nodes() {
    return this.numberedEntries('/dev/pts/').map((minor) => `/dev/pts/${minor}`);
  }

  statusOf({ minor, owner, major = PTS_MAJOR }, isMaster) {
    const device = (isMaster ? PTM_MAJOR : major) * 2 ** (this.bits === 64 ? 32 : 18) + minor;
    return {
      filesystem: 9,
      inode: minor,
      mode: CHARACTER_DEVICE,
      uid: owner,
      device,
      accessed: Date.now() / 1000,
      changed: 0,
    };
  }

  numberedEntries(directory, self) {
    if (directory === '/dev/pts/')
      return [0, ...this.ptys.filter((pty) => this.slaveAt(`/dev/${pty.name}`) === pty).map(({ minor }) => minor)];
    if (directory === '/proc/') return this.procfs ? [...this.processes.keys()] : [];
    return this.#openFiles(this.#processAt(directory, self)).map((_, fd) => fd + 3);
  }

  stat(path, self) {
    if (path === '/dev/pts/0') return this.statusOf({ minor: 0, owner: 0 });
    if (path === '/dev/ptmx') return this.statusOf({ major: CLONE_MAJOR, minor: PTM_MAJOR, owner: 0 });
    const fd = /^\/proc\/\d+\/fd\/(\d+)$/.exec(path)?.[1];
    if (!fd) return this.statusOf(this.slaveAt(path) ?? fail('ENOENT'));
    // procfs asks the file itself, and passes on its error.
    const file = this.#openFiles(this.#processAt(path, self))[fd - 3] ?? fail('ENOENT');
    if (file.errno) fail(file.errno);
    return (
      file.status ?? { ...this.statusOf(file.masterOf ?? file, Boolean(file.masterOf)), filesystem: 77, mode: 0o020000 }
    );
  }

  readLink(path, self) {
    const name = /\/path\/(\w+)$/.exec(path)?.[1] ?? fail('EINVAL');
    const entry = this.#processAt(path, self);
    if (name === 'cwd') return entry.cwd;
    // The kernel looks the name up anew, which can fail.
    const file = this.#openFiles(entry)[name - 3] ?? fail('ENOENT');
    if (file.masterOf) return '/devices/pseudo/clone@0:ptm';
    return file instanceof Stream ? `/dev/${file.name}` : (file.path ?? fail('ENOENT'));
  }

  read(path, self) {
    if (path === '/etc/passwd') return Buffer.from('root:x:0:0::/root:/bin/sh\nalice:x:101:20::/export/home:/bin/sh\n');
    const entry = this.#processAt(path, self);
    const words = (...values) => Buffer.from(Uint32Array.from(values.flat()).buffer);
    if (entry.corrupt === path.split('/').at(-1)) return Buffer.alloc(7);
    if (path.endsWith('/psinfo')) return entry.terminal && this.busyReads-- > 0 ? fail('EAGAIN') : this.psinfo(entry);
    const [[ruid, euid, suid], [rgid, egid, sgid], groups] = [entry.uids, entry.gids, entry.groups];
    if (path.endsWith('/cred'))
      return words(euid, ruid, suid, egid, rgid, sgid, groups.length, groups.length > 0 ? groups : 0);
    if (!path.endsWith('/priv')) fail('ENOENT');
    const limit = this.allPrivileges ? ALL_PRIVILEGES : MOST_PRIVILEGES;
    const held = euid === 0 ? limit : BASIC_PRIVILEGES.with(2, entry.privileged ? 0x4000 : 0);
    return words(4, 3, 0, held, BASIC_PRIVILEGES, held, limit);
  }

  psinfo({ pid, parent, group, session, uids, gids, terminal, command, args = command, state, ...rest }) {
    const { zone = this.zone, systemCall = 'read' } = rest;
    const [size, ttydev, fname, psargs, zoneid, sname] =
      this.bits === 64 ? [416, 72, 136, 152, 276, 314] : [336, 56, 88, 104, 220, 250];
    const record = Buffer.alloc(size);
    [state === 'Z' ? 0 : 1, pid, parent, group, session, uids[0], uids[1], gids[0], gids[1]].forEach((value, index) =>
      record.writeUInt32LE(value, 4 + 4 * index),
    );
    record.fill(0xff, ttydev, ttydev + this.bits / 8);
    record.writeInt32LE(zone, zoneid);
    record.write(state, sname);
    if (state === 'Z') return record;
    // pr_nice lies between the two.
    record.writeInt16LE(SYSTEM_CALLS[systemCall], sname + 2);
    if (terminal && this.bits === 64) record.writeBigUInt64LE(BigInt(this.statusOf(terminal).device), ttydev);
    else if (terminal) record.writeUInt32LE(this.statusOf(terminal).device, ttydev);
    record.write(command, fname, 15);
    record.write(args, psargs, 79);
    return record;
  }

  ps(args) {
    return formatPs(args, [...this.processes.values()], { ...COLUMNS, s: ({ state }) => state });
  }

  openDevice(path, flags, self) {
    if (path === '/dev/ptmx') return { pty: this.allocate({ isLocked: true, modules: [] }), isMaster: true };
    const pty = this.slaveAt(path) ?? fail('ENOENT');
    if (self.uids[1] !== 0 && self.uids[1] !== pty.owner) fail('EACCES');
    if (pty.isLocked || pty.busyOpens-- > 0) fail('EAGAIN');
    if (!(flags & 0x800)) throw new Error('A slave was opened without O_NOCTTY');
    if (this.xpg4 && this.holdersOf(pty).length === 0) pty.modules = ['ptem', 'ldterm', 'ttcompat'];
    // A dead terminal that somebody still holds comes back to a false life.
    pty.isHungUp = false;
    return { pty };
  }

  ioctl({ pty, isMaster, owner }, request, data, pointee) {
    if (isMaster) return request === 0x5308 ? this.#commandMaster(pty, data, pointee) : fail('EINVAL');
    if (pty.isHungUp) fail('ENXIO');
    const module = data.toString().replace(/\0.*/s, '');
    switch (request) {
      case 0x7417:
        if (owner.uids[1] !== 0 || !this.allPrivileges) fail('EACCES');
        if (!pty.modules.includes('ptem')) throw new Error('TIOCSTI without ptem can block for ever');
        return pty.refusals-- > 0 ? fail('EAGAIN') : pty.inject(data[0]);
      case 0x4004667f:
        return void data.writeInt32LE(pty.unread);
      case 0x5301:
        data.writeInt32LE(pty.messages[0]?.length ?? 0);
        return pty.messages.length;
      case 0x530b:
        return Number(pty.modules.includes(module));
      case 0x5302:
        this.offerAsTerminal(pty, owner);
        return void pty.modules.push(module);
      case 0x5327:
        return void pty.modules.push(module);
      case 0x5407:
        return pty.flush();
      case 0x7414:
        return void data.writeInt32LE(pty.foregroundGroup ?? fail('ENOTTY'));
      case 0x540d:
        return data.length < 36 ? fail('EFAULT') : this.#writeTermios(pty, data);
      default:
        return fail('EINVAL');
    }
  }

  #writeTermios({ lineMode, signals, echo, extended, mapsReturn, characters, min }, data) {
    data.writeUInt32LE(mapsReturn ? 0x2502 : 0, 0);
    data.writeUInt32LE((signals ? 0x1 : 0) | (lineMode ? 0x2 : 0) | (echo ? 0x8 : 0) | (extended ? 0x8000 : 0), 12);
    data.set([0, 0, 0x7f, 0, 0, 0, 0, 0, 0x11, 0x13, 0, 0x19, 0x12, 0x0f, 0x17, 0, 0x14], 16);
    for (const [name, slot] of Object.entries(SLOTS)) data[16 + slot] = characters[name] ?? 0;
    // Outside line mode slots 4 and 5 are VMIN and VTIME.
    if (!lineMode) data.set([min, 0], 16 + 4);
  }

  #commandMaster(pty, strioctl, payload) {
    if (strioctl.length !== (this.bits === 64 ? 16 : 12) || strioctl.readInt32LE(8) !== payload.length) fail('EFAULT');
    if (strioctl.readInt32LE(0) === 0x5002) pty.isLocked = false;
    else if (strioctl.readInt32LE(0) === 0x5005) pty.owner = payload.readUInt32LE(0);
    else fail('EINVAL');
  }

  #openFiles(entry) {
    const opened = [...this.descriptors].filter(({ owner }) => owner === entry);
    return [
      ...entry.holds,
      ...entry.masters.flatMap((pty) => (pty.hasMaster ? { masterOf: pty } : [])),
      ...opened.map(({ pty, file, isMaster }) => (isMaster ? { masterOf: pty } : (pty ?? file))),
    ];
  }

  #processAt(path, self) {
    const [, pid, file] = /^\/proc\/(\d+|self)\/(\w+)/.exec(path) ?? [];
    const entry = (this.procfs && (pid === 'self' ? self : this.processes.get(Number(pid)))) || fail('ENOENT');
    if (this.hidesOthers && self.uids[1] !== 0 && entry.uids[1] !== self.uids[1]) fail('ENOENT');
    if (file === 'psinfo') return entry;
    if (entry.state === 'Z') fail('ENOENT');
    return self.uids[1] === 0 || entry.uids.every((uid) => uid === self.uids[1]) ? entry : fail('EACCES');
  }
}
