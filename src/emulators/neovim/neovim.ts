import type { Backend, Terminal } from '../../core/backend.ts';
import type { WaitOptions } from '../../core/delivery/sender.ts';
import { hangupError, OnptsError, unsupportedError } from '../../core/errors.ts';
import { now } from '../../core/time.ts';
import { nonsenseError, type Connect, type Pane, type PaneWriter } from '../emulator.ts';
import { ownSocketsOf } from '../sockets.ts';
import { plainText, withoutControls } from '../text.ts';
import { awaitingKey, HELD_BACK, NeovimClient } from './client.ts';

/** A terminal's buffer keeps the name of its pty after its program has ended, so its first process identifies it. */
const LIST = `
local found = {}
for _, channel in ipairs(vim.api.nvim_list_chans()) do
  if channel.pty and channel.buffer then
    table.insert(found, { channel.id, channel.pty, vim.fn.getbufvar(channel.buffer, 'terminal_job_pid') })
  end
end
return found`;

/** The start of each call about one terminal. */
const FIND = `
local id, pid = ...
local buffer = vim.api.nvim_get_chan_info(id).buffer
if not buffer or vim.fn.getbufvar(buffer, 'terminal_job_pid') ~= pid then return 'gone' end
if select(3, (vim.uv or vim.loop).kill(pid, 0)) == 'ESRCH' then return 'gone' end
local clock = (vim.uv or vim.loop).hrtime() / 1e6`;

const READ = `${FIND}
local count = vim.api.nvim_buf_line_count(buffer)
local lines = vim.api.nvim_buf_get_lines(buffer, math.max(0, count - select(3, ...)), -1, false)
return { count, vim.fn.getbufvar(buffer, '&scrollback'), lines }`;

const CLOCK = `${FIND}
return clock`;

const WRITE = `${FIND}
local deadline, bytes = select(3, ...)
if clock > deadline then return 'late' end
vim.api.nvim_chan_send(id, bytes)
return 'sent'`;

/** A write that neovim takes up later than this is dropped there, since the policy's verdict on it has aged. */
const WRITE_LIFE_MS = 100;
/** After this long, neovim is asked again before a write. */
const OFFSET_LIFE_MS = 100;
/** Its user may have walked away from a prompt, which must not hold up a listing for ever. */
const FIRST_ANSWER_MS = 2000;
/** Far more than 'scrollback' can be. */
const MOST_ROWS = 2 ** 31 - 1;

export const connect: Connect = async (backend, { pid }, waitOptions) => {
  const [socket] = await ownSocketsOf(backend, pid);
  if (socket === undefined)
    throw unsupportedError(
      `neovim (process ${pid}) has no socket.\nTo make one, run in that neovim: :call serverstart()`,
    );
  const client = new NeovimClient(backend.host, socket, pid);
  const channels = await client.call(LIST, [], waitOptions, now() + (waitOptions.timeoutMs ?? FIRST_ANSWER_MS));
  if (channels === HELD_BACK) {
    throw new OnptsError(
      'EMULATOR_FAILED',
      `${client.subject} takes no requests while it waits for a key from its user.\nPress Escape there, or let --timeout wait longer.`,
    );
  }
  if (!Array.isArray(channels) || !channels.every(Array.isArray)) throw nonsenseError(client.subject);
  return {
    paneOf(terminal, leaderPid) {
      const found = (channels as unknown[][]).find(([, path, first]) => path === terminal.path && first === leaderPid);
      return found && paneOf(backend, client, terminal, [found[0], leaderPid]);
    },
  };
};

type Call = (code: string, args: unknown[], waitOptions: WaitOptions, giveUpAt?: number) => Promise<unknown>;

function paneOf(backend: Backend, client: NeovimClient, terminal: Terminal, identity: unknown[]): Pane {
  const call: Call = (code, args, ...rest) => client.call(code, [...identity, ...args], ...rest);
  return {
    emulator: 'neovim',
    async read({ scrollback }, waitOptions) {
      // neovim does not tell the size of a terminal that no window shows.
      const size = await backend.windowSize?.(terminal);
      const answer = size && (await call(READ, [Math.min(size.rows + scrollback, MOST_ROWS)], waitOptions));
      if (!size || answer === 'gone') throw hangupError(terminal.name);
      const [count, limit, texts] = Array.isArray(answer) ? (answer as unknown[]) : [];
      const isText = Array.isArray(texts) && texts.every((text) => typeof text === 'string');
      if (typeof count !== 'number' || typeof limit !== 'number' || !isText) throw nonsenseError(client.subject);
      const blanks = Array<string>(Math.max(0, size.rows - count)).fill('');
      return {
        lines: [...texts, ...blanks].map((text) => ({ text: plainText(text), rows: [withoutControls(text)] })),
        ...size,
        cursor: null,
        alternate: null,
        history: { rows: Math.max(0, count - size.rows), limit: limit > 0 ? limit : null },
      };
    },
    openWriter: (waitOptions) => Promise.resolve(writer(call, client.subject, terminal, waitOptions)),
  };
}

/** Each write carries a deadline on neovim's own clock, so none can run late, whatever holds neovim up. */
function writer(call: Call, subject: string, terminal: Terminal, waitOptions: WaitOptions): PaneWriter {
  /** What neovim's clock shows when a call arrives, less what ours showed when it left. */
  let offset = 0;
  let comparedAt = -Infinity;

  async function readOffset(): Promise<number | undefined> {
    const sentAt = now();
    const clock = await call(CLOCK, [], waitOptions, sentAt);
    if (typeof clock === 'number') return clock - sentAt;
    if (clock === HELD_BACK) return undefined;
    throw clock === 'gone' ? hangupError(terminal.name) : nonsenseError(subject);
  }

  return {
    async ready() {
      if (now() - comparedAt < OFFSET_LIFE_MS) return null;
      // The first reading is too high by however long neovim was held up.
      const first = await readOffset();
      const second = first === undefined ? undefined : await readOffset();
      if (first === undefined || second === undefined) return awaitingKey(subject);
      [offset, comparedAt] = [Math.min(first, second), now()];
      return null;
    },
    async write(bytes) {
      const deadline = now() + WRITE_LIFE_MS;
      const outcome = await call(WRITE, [deadline + offset, bytes], waitOptions, deadline + WRITE_LIFE_MS);
      if (outcome === 'sent') return { typed: bytes.length };
      if (outcome === 'gone') return { typed: 0, error: hangupError(terminal.name) };
      if (outcome !== 'late' && outcome !== HELD_BACK) throw nonsenseError(subject);
      comparedAt = -Infinity;
      return { typed: 0 };
    },
  };
}
