// A synthetic illumos on x86, after the kernel's streamio.c, ptem.c, ldterm.c, pts.c and procfs.h.
import { CHARACTER_DEVICE, COMMON_COLUMNS, fail, formatPs, Kernel, Line } from './kernel.js';

const PTS_MAJOR = 196;
const PTM_MAJOR = 195;
const HIGH_WATER = 2048;
const LOW_WATER = 200;
const BASIC_PRIVILEGES = [0x00700002, 0x0c100000, 0];
const ALL_PRIVILEGES = [0xffffffff, 0xffffffff, 0xffffffff];

class Stream extends Line {
  /** With echo off, bytes wait in ldterm while the head is full. */
  backlog = [];
  isFull = false;

  inject(byte) {
    if (this.backlog.length >= HIGH_WATER) fail('EAGAIN');
    if (this.signals && byte === 0x03) this.process(byte);
    else if (this.isFull && !this.echo) this.backlog.push(byte);
    else if (this.isFull && !this.lineMode) this.flush();
    else if (
      !this.isFull &&
      (this.unfinished.length < 2048 || byte === 0x15 || (byte === 0x0a && this.unfinished.length === 2048))
    )
      this.process(byte);
    this.isFull ||= this.unread >= this.highWater;
  }

  flush() {
    super.flush();
    this.backlog = [];
    this.isFull = false;
  }

  read(most) {
    const bytes = super.read(most);
    if (this.unread < LOW_WATER) this.isFull = false;
    for (const byte of this.backlog.splice(0)) this.inject(byte);
    return bytes;
  }
}

export class Illumos extends Kernel {
  /** Reads of psinfo that will give EAGAIN. */
  busyReads = 0;

  constructor({ bits = 64, globalZone = true, xpg4 = false, procfs = true, highWater = HIGH_WATER } = {}) {
    super();
    Object.assign(this, { bits, globalZone, xpg4, procfs, highWater });
    this.facts = { system: 'SunOS', release: '5.11', machine: 'i86pc', littleEndian: true, pointerBytes: bits / 8 };
  }

  allocate(properties) {
    const isFree = (minor) => !this.slaveAt(`/dev/pts/${minor}`);
    let minor = 1;
    while (!isFree(minor)) minor++;
    const pty = new Stream({
      minor,
      name: `pts/${minor}`,
      psName: `pts/${minor}`,
      highWater: this.highWater,
      ...properties,
    });
    this.ptys.push(pty);
    return pty;
  }

  slaveAt(path) {
    return this.ptys.find((pty) => path === `/dev/${pty.name}` && (pty.hasMaster || this.holdersOf(pty).length > 0));
  }

  statusOf({ minor, owner }, isMaster) {
    const device = (isMaster ? PTM_MAJOR : PTS_MAJOR) * 2 ** (this.bits === 64 ? 32 : 18) + minor;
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
    return this.#openPtys(this.#processAt(directory, self)).map((_, fd) => fd + 3);
  }

  stat(path, self) {
    if (path === '/dev/pts/0') return this.statusOf({ minor: 0, owner: 0 });
    const fd = /^\/proc\/\d+\/fd\/(\d+)$/.exec(path)?.[1];
    if (fd)
      return { ...this.statusOf(this.#openPtys(this.#processAt(path, self))[fd - 3]), filesystem: 77, mode: 0o020000 };
    return this.statusOf(this.slaveAt(path) ?? fail('ENOENT'));
  }

  readLink(path, self) {
    return path.endsWith('/path/cwd') ? this.#processAt(path, self).cwd : fail('EINVAL');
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
    const held = euid === 0 ? ALL_PRIVILEGES : BASIC_PRIVILEGES.with(2, entry.privileged ? 0x4000 : 0);
    return words(4, 3, 0, held, BASIC_PRIVILEGES, held, ALL_PRIVILEGES);
  }

  psinfo({ pid, parent, group, session, uids, gids, terminal, command, state }) {
    const [size, ttydev, fname, psargs, sname] = this.bits === 64 ? [416, 72, 136, 152, 314] : [336, 56, 88, 104, 250];
    const record = Buffer.alloc(size);
    [state === 'Z' ? 0 : 1, pid, parent, group, session, uids[0], uids[1], gids[0], gids[1]].forEach((value, index) =>
      record.writeUInt32LE(value, 4 + 4 * index),
    );
    record.fill(0xff, ttydev, ttydev + this.bits / 8);
    record.write(state, sname);
    if (state === 'Z') return record;
    if (terminal && this.bits === 64) record.writeBigUInt64LE(BigInt(this.statusOf(terminal).device), ttydev);
    else if (terminal) record.writeUInt32LE(this.statusOf(terminal).device, ttydev);
    record.write(command, fname, 15);
    record.write(command, psargs, 79);
    return record;
  }

  ps(args) {
    return formatPs(args, [...this.processes.values()], { ...COMMON_COLUMNS, s: ({ state }) => state });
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
        if (owner.uids[1] !== 0 || !this.globalZone) fail('EACCES');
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
        return void pty.modules.push(module);
      case 0x5407:
        return pty.flush();
      case 0x7414:
        return void data.writeInt32LE(pty.foregroundGroup ?? fail('ENOTTY'));
      case 0x540d:
        if (data.length < 36) fail('EFAULT');
        data.writeUInt32LE(pty.lineMode ? 0x2502 : 0, 0);
        data.writeUInt32LE((pty.signals ? 0x8001 : 0) | (pty.lineMode ? 0x2 : 0) | (pty.echo ? 0x8 : 0), 12);
        // In raw mode slots 4 and 5 are VMIN and VTIME.
        return void data.set(
          [3, 0x1c, 0x7f, 0x15, pty.lineMode ? 4 : 1, 0, 0, 0, 0x11, 0x13, 0x1a, 0x19, 0x12, 0x0f, 0x17, 0x16, 0x14],
          16,
        );
      default:
        return fail('EINVAL');
    }
  }

  #commandMaster(pty, strioctl, payload) {
    if (strioctl.length !== (this.bits === 64 ? 16 : 12) || strioctl.readInt32LE(8) !== payload.length) fail('EFAULT');
    if (strioctl.readInt32LE(0) === 0x5002) pty.isLocked = false;
    else if (strioctl.readInt32LE(0) === 0x5005) pty.owner = payload.readUInt32LE(0);
    else fail('EINVAL');
  }

  #openPtys(entry) {
    return this.ptys.filter((pty) => this.holdersOf(pty).includes(entry));
  }

  #processAt(path, self) {
    const [, pid, file] = /^\/proc\/(\d+|self)\/(\w+)/.exec(path) ?? [];
    const entry = (this.procfs && (pid === 'self' ? self : this.processes.get(Number(pid)))) || fail('ENOENT');
    if (file === 'psinfo') return entry;
    if (entry.state === 'Z') fail('ENOENT');
    return self.uids[1] === 0 || entry.uids.every((uid) => uid === self.uids[1]) ? entry : fail('EACCES');
  }
}
