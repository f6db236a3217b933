import assert from 'node:assert/strict';
import { chownSync, existsSync, readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Pty } from '../../scripts/pty.ts';
import { afterTest } from './cleanup.js';
import { windowOf } from './emulators.js';
import { as, environmentOf, idsOf, SANDBOX, scratchDirectory } from './sandbox.js';
import { until } from './until.js';

export const SHELLS = {
  bash: ['bash', '--norc', '--noprofile'],
  zsh: ['zsh', '-f'],
  fish: ['fish', '-C', "function fish_prompt; printf 'ready> '; end"],
  dash: ['dash', '-i'],
  ksh: ['ksh', '-i'],
  tcsh: ['tcsh', '-f'],
};

const MARK = 'end-of-test\n';

export class Terminal extends Pty {
  /** A terminal with no process, which is closed after the test. This process is its emulator, unless one is given. */
  static async empty({ owner = 'root', emulator, ...options } = {}) {
    assert.ok(SANDBOX, 'Terminals are opened only in the sandbox');
    const window = emulator && (await windowOf(emulator));
    const terminal = window
      ? Object.defineProperties(new this(undefined, window.path), Object.getOwnPropertyDescriptors(window))
      : await this.open(options);
    chownSync(terminal.path, idsOf(owner).uid, -1);
    afterTest(() => terminal.close());
    return terminal;
  }

  static async running(argv, options = {}) {
    const { emulator, user = emulator?.user ?? 'root', owner = user, cwd = SANDBOX, env } = options;
    const terminal = await this.empty({ ...options, owner });
    return terminal.start(as(user, argv, emulator?.user), { cwd, env: { ...environmentOf(user), ...env } });
  }

  static async shell(name = 'bash', options = {}) {
    const terminal = await this.running(SHELLS[name], options);
    await terminal.shows(/[>#$%] /);
    // A shell prints its prompt a moment before it waits there.
    await until(() => terminal.foreground()?.state === 'S', `${name} to wait for input`);
    return terminal;
  }

  async shows(pattern) {
    const matches = () => (typeof pattern === 'string' ? this.screen.includes(pattern) : pattern.exec(this.screen));
    return until(matches, () => `${pattern} on ${this.name}, which shows ${JSON.stringify(this.screen.slice(-600))}`);
  }

  /** Types a command at the keyboard, and waits until that program is in the foreground. */
  async launch(command, program = command.split(' ')[0]) {
    this.press(`${command}\n`);
    await until(() => this.foreground()?.command === program, `${program} in the foreground`);
  }

  foreground() {
    const group = processes().find(({ pid }) => pid === this.leader.pid)?.foregroundGroup;
    return processes().find(({ pid }) => pid === group);
  }

  /** For a terminal that echoes: what is pressed now shows after anything that was typed before. */
  async assertNeverShows(text) {
    const before = this.screen.length;
    this.press('#checked\n');
    await until(() => this.screen.includes('#checked', before));
    assert.ok(!this.screen.includes(text), `${this.name} shows ${JSON.stringify(this.screen)}`);
  }

  async close() {
    const session = processes().filter(({ session }) => session === this.leader?.pid);
    this.hangUp();
    for (const { pid } of session) kill(pid);
    await until(
      () => !this.leader || this.leader.exitCode !== null || this.leader.signalCode !== null,
      'the leader to exit',
    );
  }
}

/** A terminal whose program copies its input to a file. */
export class Reader extends Terminal {
  /** With `held` it reads nothing until `release()`. `before` is a shell command that root runs in its session. */
  static async start({ mode = 'raw', stty = '', held, slow, program, before = '', ...given } = {}) {
    const { user = given.emulator?.user ?? 'root', ...options } = given;
    const directory = scratchDirectory();
    const copy = slow
      ? `perl -e 'select(undef, undef, undef, 0.001), syswrite(STDOUT, $_) while sysread(STDIN, $_, 700)'`
      : 'cat';
    const script = `stty ${mode === 'raw' ? 'raw -echo' : 'icanon'} ${stty}; exec >out
      ${held ? 'mkfifo go; : >ready; read _ <go' : ': >ready'}; exec ${program ?? copy}`;
    const argv = ['sh', '-c', `${before}\nexec "$@"`, 'sh', ...as(user, ['sh', '-c', script], options.emulator?.user)];
    const reader = await this.running(argv, { owner: user, ...options, cwd: directory });
    reader.directory = directory;
    await until(
      () => existsSync(join(directory, 'ready')),
      () => `the reader to start: ${reader.screen}`,
    );
    return reader;
  }

  release() {
    writeFileSync(join(this.directory, 'go'), '\n');
  }

  received() {
    return readFileSync(join(this.directory, 'out'));
  }

  /** Waits until it has got exactly this. Some routes type byte by byte, so a first byte says nothing of the rest. */
  async receives(text) {
    await until(
      () => this.received().toString() === text,
      () => `${JSON.stringify(text)}, after ${JSON.stringify(this.received().toString())}`,
    );
  }

  /** Everything that was typed. A mark from the keyboard shows that nothing more is on its way. */
  async allReceived() {
    this.press(MARK);
    await until(
      () => this.received().subarray(-MARK.length).toString() === MARK,
      () => `the reader to finish, after ${this.received().length} bytes`,
    );
    return this.received().subarray(0, -MARK.length);
  }

  async assertReceived(expected) {
    assertSameBytes(await this.allReceived(), expected);
  }
}

export function assertSameBytes(actual, expected) {
  const wanted = Buffer.from(expected);
  if (Math.max(actual.length, wanted.length) < 300) assert.equal(actual.toString('latin1'), wanted.toString('latin1'));
  assert.ok(
    actual.equals(wanted),
    `got ${actual.length} bytes for ${wanted.length}, differing from byte ${wanted.findIndex((byte, at) => byte !== actual[at])}`,
  );
}

/** The live processes of the sandbox, read without the product's parser. */
export function processes() {
  return readdirSync('/proc').flatMap((name) => {
    try {
      const [, pid, command, rest] = /^(\d+) \((.*)\) (.*)$/s.exec(
        readFileSync(`/proc/${Number(name)}/stat`, 'latin1'),
      );
      const [state, parent, , session, , foregroundGroup] = rest.split(' ');
      const args = readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0').join(' ');
      return state === 'Z'
        ? []
        : [{ pid: +pid, command, args, state, parent: +parent, session: +session, foregroundGroup: +foregroundGroup }];
    } catch {
      return [];
    }
  });
}

export function directoryOf(pid) {
  return readlinkSync(`/proc/${pid}/cwd`, 'buffer');
}

/** A dying process closes its files one by one, and is listed until the last is closed. */
export async function killAndWait(pid, signal) {
  kill(pid, signal);
  await until(() => !processes().some((entry) => entry.pid === pid), `process ${pid} to end`);
}

export function kill(pid, signal = 'SIGKILL') {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}
