// Terminal emulators that are processes of their own. Each is { user, openWindow(argv) }, for Terminal's `emulator`.
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, chownSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterTest } from './cleanup.js';
import { run } from './run.js';
import { as, environmentOf, idsOf, scratchDirectory } from './sandbox.js';
import { until } from './until.js';

const quoted = (word) => `'${String(word).replaceAll("'", "'\\''")}'`;

/** What stands in for the methods of a Pty. The window's first process waits until it is told what to become. */
export async function windowOf(emulator) {
  const directory = scratchDirectory();
  const file = (name) => join(directory, name);
  const wait = `cd ${directory}; mkfifo -m 666 go; echo $$ $(tty) >who; read _ <go; . ./start`;
  const window = await emulator.openWindow(['sh', '-c', wait]);
  const [, pid, path] = await until(
    () => existsSync(file('who')) && /^(\d+) (\S+)\n/.exec(readFileSync(file('who'), 'utf8')),
    'a window to open',
  );
  return Object.defineProperties(
    {
      path,
      leader: {
        pid: Number(pid),
        signalCode: null,
        get exitCode() {
          return /\) [^Z]/.test(spawnSync('cat', [`/proc/${pid}/stat`]).stdout) ? null : 0;
        },
      },
      start(argv, { cwd, env }) {
        const variables = Object.entries(env).map(([name, value]) => `${name}=${value}`);
        writeFileSync(file('start'), `cd ${quoted(cwd)}; exec env -i ${[...variables, ...argv].map(quoted).join(' ')}`);
        writeFileSync(file('go'), '\n');
        return this;
      },
      // Root's TIOCSTI, for an emulator whose keyboard is out of reach.
      press(keys) {
        const script = 'sysopen T, shift, 0401 or die $!; ioctl T, 0x5412, $_ or die $! for split //, shift';
        execFileSync('perl', ['-e', script, path, keys]);
      },
    },
    Object.getOwnPropertyDescriptors(window),
  );
}

function directoryOwnedBy(user) {
  const directory = scratchDirectory();
  chownSync(directory, idsOf(user).uid, -1);
  chmodSync(directory, 0o700);
  return directory;
}

/** A server of its own. The first window opens a session, and each later one splits that window. */
export function tmux(user = 'root', { socket = join(directoryOwnedBy(user), 'socket'), program = 'tmux', env } = {}) {
  let hasSession = false;
  let pid;
  const attempt = (args, input) => {
    const [command, ...rest] = as(user, [program, '-S', socket, '-f', '/dev/null', ...args]);
    return spawnSync(command, rest, { input, env: { ...environmentOf(user), ...env }, encoding: 'utf8' });
  };
  const tell = (args, input) => {
    const { status, stdout, stderr } = attempt(args, input);
    if (status !== 0) throw new Error(`tmux ${args.join(' ')}: ${stderr}`);
    return stdout.trimEnd();
  };
  afterTest(() => attempt(['kill-server']));
  return {
    user,
    socket,
    get pid() {
      return (pid ??= Number(tell(['display', '-p', '#{pid}'])));
    },
    tell: (...args) => tell(args),
    openWindow(argv) {
      // The server stays when its last pane closes, so that a later pane does not race its exit.
      const open = hasSession ? ['split-window'] : ['set', '-g', 'exit-empty', 'off', ';', 'new', '-x', 200, '-y', 999];
      const pane = tell([...open, '-dPF', '#{pane_id}', ...argv].map(String));
      hasSession = true;
      return {
        pane,
        press: (keys) => tell(['load-buffer', '-b', 'keys', '-', ';', 'pasteb', '-dr', '-b', 'keys', '-t', pane], keys),
        hangUp() {
          attempt(['kill-pane', '-t', pane]);
          hasSession = attempt(['has-session']).status === 0;
        },
        get screen() {
          return attempt(['capture-pane', '-pJ', '-S', '-', '-t', pane]).stdout.replace(/\n+$/, '');
        },
      };
    },
  };
}

/** Real xterms, on an X server of their own that takes no network connection. */
export async function xterm(user) {
  const server = run(['Xvfb', '-displayfd', 1, '-nolisten', 'tcp', '-nolisten', 'unix', '-nolock', '-noreset']);
  const [display] = await until(() => /\d+(?=\n)/.exec(server.output.stdout), 'Xvfb');
  return {
    user,
    openWindow(argv) {
      const { child } = run(['xterm', '-e', ...argv], { user, env: { DISPLAY: `:${display}` } });
      return { hangUp: () => child.kill('SIGKILL') };
    },
  };
}

/** A stand-in for Konsole: one process that holds the master and the slave of every tab, and is the parent of all. */
export function konsole(user) {
  const { child } = run(['perl', '-e', readFileSync(`${import.meta.dirname}/konsole.pl`, 'utf8')], {
    user,
    input: 'open',
  });
  return {
    user,
    openWindow(argv) {
      child.stdin.write(`${argv.join('\0')}\n`);
      return { hangUp() {} };
    },
  };
}
