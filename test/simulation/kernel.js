// What the simulated illumos and HP-UX share: processes, sessions, descriptors and plain files.
// All of it is synthetic. The numbers in the two kernels come from vendor headers and manuals, never from src/.
import { fail } from './errno.js';
import { hostFor } from './host.js';

export const ACCOUNTS = {
  root: { uid: 0, gid: 0, groups: [0] },
  alice: { uid: 101, gid: 20, groups: [20, 30] },
  bob: { uid: 102, gid: 21, groups: [21] },
};

export const CHARACTER_DEVICE = 0o020620;
const O_CREAT = 0x100;
const O_EXCL = 0x400;

export class Kernel {
  accounts = ACCOUNTS;
  ptys = [];
  processes = new Map();
  files = new Map();
  hasTmux = false;
  /** Every ioctl and open that reached a pty, as { pty, request } and { pty, flags }. */
  calls = [];
  descriptors = new Set();
  /** Called with the name and subject of each system call. It may `fail` it. */
  beforeCall;
  /** Who owns /tmp. */
  systemUid = 0;
  lastPid = 100;
  #lastInode = 1000;

  constructor() {
    this.spawn({ pid: 1, parent: 0, command: 'init', age: 1_000_000 });
  }

  /**
   * `uids` and `gids` are [real, effective, saved], and `age` is in seconds. A process with a `terminal` joins that
   * terminal's session, or leads it if there is none. Any other leads a session of its own.
   */
  spawn({ user = 'root', terminal = null, ...given }) {
    const { uid, gid, groups } = this.accounts[user];
    const pid = given.pid ?? ++this.lastPid;
    if (terminal) terminal.foregroundGroup ??= terminal.session = pid;
    const entry = {
      ...{ pid, parent: 1, group: pid, session: terminal?.session ?? pid, terminal },
      ...{ uids: [uid, uid, uid], gids: [gid, gid, gid], groups },
      ...{ command: 'sh', state: 'S', age: 0, cwd: '/export/home' },
      ...{ holds: terminal ? [terminal] : [], masters: [] },
      ...given,
    };
    this.processes.set(pid, entry);
    return entry;
  }

  exit(entry) {
    for (const open of this.descriptors) if (open.owner === entry) this.close(open);
    this.processes.delete(entry.pid);
  }

  /** A login, as the agent would give it. sshd makes the agent a session leader with no terminal. */
  connect(name, user = 'root') {
    return hostFor(this, this.spawn({ user, command: 'perl' }), name);
  }

  hangUp(pty) {
    pty.hasMaster = false;
    pty.isHungUp = true;
    pty.session = pty.foregroundGroup = undefined;
    for (const entry of this.processes.values()) if (entry.terminal === pty) this.exit(entry);
  }

  /** What I_PUSH does besides pushing: a session leader that has no terminal gets this one. */
  offerAsTerminal(pty, entry) {
    if (entry.session !== entry.pid || entry.terminal || pty.session) return;
    entry.terminal = pty;
    pty.session = pty.foregroundGroup = entry.pid;
  }

  /** The processes that have this slave or file open. */
  holdersOf(target) {
    const byDescriptor = [...this.descriptors]
      .filter(({ pty, file, isMaster }) => (pty ?? file) === target && !isMaster)
      .map(({ owner }) => owner);
    return [
      ...new Set([...this.processes.values()].filter(({ holds }) => holds.includes(target)).concat(byDescriptor)),
    ];
  }

  open(path, flags, owner) {
    const opened = path.startsWith('/dev/') ? this.openDevice(path, flags, owner) : this.#openFile(path, flags, owner);
    const open = { owner, flags, ...opened };
    if (open.pty) this.calls.push({ pty: open.pty, flags });
    this.descriptors.add(open);
    return open;
  }

  close(open) {
    if (!this.descriptors.delete(open)) return;
    // A lock of fcntl ends when its process closes any descriptor of the file.
    if (open.file?.lockedBy === open.owner) open.file.lockedBy = undefined;
    if (open.isMaster) this.hangUp(open.pty);
    else if (open.pty && this.holdersOf(open.pty).length === 0) open.pty.masterSawEndOfFile = true;
  }

  createFile(path, uid, mode = 0o100600) {
    const status = { filesystem: 5, inode: ++this.#lastInode, mode, uid, device: 0, changed: 0 };
    return this.files.set(path, { status }).get(path);
  }

  /** Anybody may create a file in /tmp, which is sticky. Elsewhere only root may. */
  remove(path, { uids: [, uid] }) {
    const { status } = this.files.get(path) ?? fail('ENOENT');
    if (uid !== 0 && !(path.startsWith('/tmp/') && status.uid === uid)) fail('EACCES');
    this.files.delete(path);
  }

  #openFile(path, flags, { uids: [, uid] }) {
    const file = this.files.get(path);
    if (file && flags & O_EXCL) fail('EEXIST');
    if (!file && !(flags & O_CREAT)) fail('ENOENT');
    if (uid !== 0 && (file ? file.status.uid !== uid : !path.startsWith('/tmp/'))) fail('EACCES');
    return { file: file ?? this.createFile(path, uid) };
  }
}
