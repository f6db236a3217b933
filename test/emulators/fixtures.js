// The emulators that onpts can read. Each is { user, pid, openWindow(argv) }, for Terminal's `emulator`.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { encode } from '@msgpack/msgpack';
import { localPlatform, backendFor } from '../../src/backends/platforms.ts';
import { Panes } from '../../src/emulators/panes.ts';
import { localHost } from '../../src/hosts/local.ts';
import { afterTest } from '../support/cleanup.js';
import { as, environmentOf, idsOf, SANDBOX } from '../support/sandbox.js';
import { kill, killAndWait, processes } from '../support/terminal.js';
import { until } from '../support/until.js';

/** The programs that `kitty` needs. */
export const KITTY = ['kitty', 'Xvfb'];

function privateDirectory(user) {
  const directory = mkdtempSync(join(SANDBOX, 'tmp', 'emulator-'));
  chownSync(directory, idsOf(user).uid, -1);
  return directory;
}

/** Starts a server that ends with the test, or with the last test of the file if it `isShared`. */
function serve(user, argv, { env, isShared, stdout = 'ignore' } = {}) {
  const [command, ...args] = as(user, argv);
  const options = { cwd: SANDBOX, env: { ...environmentOf(user), ...env }, detached: true };
  const child = spawn(command, args, { ...options, stdio: ['ignore', stdout, 'ignore'] });
  const exited = once(child, 'exit');
  const stop = () => child.exitCode === null && child.signalCode === null && kill(-child.pid);
  if (isShared) process.once('exit', stop);
  else afterTest(() => (stop(), exited));
  return child;
}

/** A socket is listed as soon as it is bound, but refuses connections until it has the flag of a listener. */
function listens(socket) {
  const isListener = (line) => line.endsWith(` ${socket}`) && line.split(' ')[3] === '00010000';
  return until(() => readFileSync('/proc/net/unix', 'utf8').split('\n').some(isListener), `a socket at ${socket}`);
}

/** Sends a request, and gives what comes back before `end`. It blocks, since a Pty's methods do. */
function exchange(socket, request, end) {
  const script = `my ($path, $end) = @ARGV; $path =~ s/^@/\\0/; alarm 30; undef $/;
    socket(S, AF_UNIX, SOCK_STREAM, 0); connect(S, pack('S a*', AF_UNIX, $path)) or die $!;
    select S; $| = 1; print <STDIN>; $/ = $end; $_ = <S>; chomp; print STDOUT`;
  return execFileSync('perl', ['-MSocket', '-e', script, socket, end], {
    input: request,
    maxBuffer: 2 ** 28,
  }).toString();
}

/** Each window is a session of its own, so that it keeps its size. */
export async function tmux(user = 'root', { program = 'tmux', columns = 80, rows = 24, history = 2000 } = {}) {
  const socket = join(privateDirectory(user), 'socket');
  const tell = (...words) => {
    const [command, ...args] = as(user, [program, '-u', '-S', socket, '-f', '/dev/null', ...words.map(String)]);
    return execFileSync(command, args, { env: environmentOf(user), encoding: 'utf8' }).trimEnd();
  };
  tell('start', ';', 'set', '-g', 'exit-empty', 'off');
  const { pid } = processes().find(({ command, args }) => command === 'tmux: server' && args.includes(socket));
  afterTest(() => kill(pid));
  tell('set', '-g', 'status', 'off', ';', 'set', '-g', 'history-limit', history);
  return {
    user,
    pid,
    socket,
    tell,
    openWindow(argv) {
      const pane = tell('new', '-x', columns, '-y', rows, '-dPF', '#D', ...argv);
      return {
        pane,
        press: (keys) =>
          tell('send-keys', '-t', pane, '-H', ...Array.from(Buffer.from(keys), (byte) => byte.toString(16))),
        hangUp() {},
        get screen() {
          return tell('capture-pane', '-pJ', '-S', '-', '-t', pane);
        },
      };
    },
  };
}

let display;
const sharedKittys = new Map();

/** An X server that takes no network connection, and leaves no file. */
async function startDisplay() {
  const argv = ['Xvfb', '-displayfd', '1', '-nolisten', 'tcp', '-nolisten', 'unix', '-nolock', '-noreset'];
  const [number] = await once(serve('root', argv, { isShared: true, stdout: 'pipe' }).stdout, 'data');
  return `:${Number(number)}`;
}

/**
 * kitty takes seconds to start, so one that `isShared` serves all tests of a file. Its first window stays open, and is
 * one more terminal of that user's. `socket` may be abstract, as in "@name", or null for none.
 */
export function kitty(user = 'root', options = {}) {
  if (!options.isShared) return startKitty(user, options);
  const key = JSON.stringify([user, options]);
  if (!sharedKittys.has(key)) sharedKittys.set(key, startKitty(user, options));
  return sharedKittys.get(key);
}

/** For `after`, so that no later suite finds their terminals. */
export async function endSharedKittys() {
  for (const { pid } of await Promise.all(sharedKittys.values())) {
    const ending = processes().filter((entry) => entry.pid === pid || entry.parent === pid);
    await Promise.all(ending.map((entry) => killAndWait(entry.pid)));
  }
  sharedKittys.clear();
}

async function startKitty(user, { columns = 80, rows = 24, isShared, control = 'socket-only', args = [], ...options }) {
  const home = privateDirectory(user);
  const { socket = join(home, 'socket'), first = ['sleep', 'infinity'], history = 2000 } = options;
  const settings = [
    ...[`allow_remote_control=${control}`, 'remember_window_size=no', 'shell_integration=disabled'],
    ...[`initial_window_width=${columns}c`, `initial_window_height=${rows}c`, 'tab_bar_style=hidden', 'font_size=6'],
    ...['cursor_blink_interval=0', 'update_check_interval=0', 'enable_audio_bell=no', `scrollback_lines=${history}`],
  ];
  const listen = socket === null ? [] : ['--listen-on', `unix:${socket}`];
  const argv = ['kitty', '--config', 'NONE', ...settings.flatMap((setting) => ['-o', setting]), ...listen, ...args];
  const env = { DISPLAY: await (display ??= startDisplay()), HOME: home };
  const { pid } = serve(user, [...argv, ...first], { env, isShared });
  if (socket !== null) await listens(socket);

  const message = (cmd, payload, more) =>
    `\x1bP@kitty-cmd${JSON.stringify({ cmd, version: [0, 26, 0], payload, ...more })}\x1b\\`;
  /** Runs commands that have no answer, and then one that has. */
  const tell = (cmd, payload, ...before) => {
    const silent = before.map(([name, its]) => message(name, its, { no_response: true }));
    const answer = exchange(socket, silent.join('') + message(cmd, payload), '\x1b\\');
    return JSON.parse(answer.slice('\x1bP@kitty-cmd'.length)).data;
  };
  return {
    user,
    pid,
    socket,
    tell,
    openWindow(args) {
      // A tab in the background is not drawn.
      const match = `id:${tell('launch', { args, type: 'tab', keep_focus: true })}`;
      const act = (cmd, payload) => tell('get-text', { match, extent: 'screen' }, [cmd, { match, ...payload }]);
      return {
        match,
        press: (keys) => act('send-text', { data: `base64:${Buffer.from(keys).toString('base64')}` }),
        hangUp: () => processes().some((entry) => entry.pid === pid) && act('close-window'),
        get screen() {
          return (tell('get-text', { match, extent: 'all' }) ?? '').replace(/\n+$/, '');
        },
      };
    },
  };
}

/** Runs Lua code in the neovim at `socket`, and gives the text that it returns. */
export function lua(socket, code, ...args) {
  const wrapped = `return '<answer>' .. select(2, pcall(function(...) return (function(...) ${code} end)(...) or '' end, ...)) .. '</answer>'`;
  const answer = exchange(socket, encode([0, 1, 'nvim_exec_lua', [wrapped, args]]), '</answer>');
  return answer.slice(answer.indexOf('<answer>') + '<answer>'.length);
}

/** It has no user interface. Each terminal gets a floating window, which keeps its size. */
export async function neovim(user = 'root', { program = 'nvim', columns = 80, rows = 24, history = 10_000 } = {}) {
  const home = privateDirectory(user);
  const socket = join(home, 'socket');
  const argv = [
    program,
    '--clean',
    '-n',
    '--headless',
    '--listen',
    socket,
    '--cmd',
    `set columns=300 lines=200 scrollback=${history}`,
  ];
  const { pid } = serve(user, argv, { env: { HOME: home } });
  await listens(socket);
  const tell = (code, ...args) => lua(socket, code, ...args);
  return {
    user,
    pid,
    socket,
    tell,
    /** As its user would, in Normal mode. */
    pressKeys: (keys) => exchange(socket, encode([0, 1, 'nvim_input', [keys]]), '\x01'),
    openWindow(args) {
      const open = `local args, width, height = ...
        local place = { relative = 'editor', row = 0, col = 0, width = width, height = height, style = 'minimal' }
        vim.api.nvim_open_win(vim.api.nvim_create_buf(true, false), true, place)
        return vim.fn.termopen(args) .. ' ' .. vim.fn.bufnr()`;
      const [channel, buffer] = tell(open, args, columns, rows).split(' ').map(Number);
      return {
        buffer,
        press: (keys) => tell('vim.api.nvim_chan_send(...)', channel, Buffer.from(keys)),
        // Only an end of neovim itself closes a master at once, and it may be stopped.
        hangUp() {
          if (this.leader.exitCode === null) kill(this.leader.pid, 'SIGHUP');
        },
        get screen() {
          return tell("return table.concat(vim.api.nvim_buf_get_lines(..., 0, -1, false), '\\n')", buffer).trimEnd();
        },
      };
    },
  };
}

/** The product's own view of a terminal's pane. */
export async function paneOf({ name }) {
  const host = await localHost(localPlatform().native);
  afterTest(() => host.disconnect());
  const backend = await backendFor(host);
  return new Panes({ backend }, {}).readable(await backend.naming.find(name));
}
