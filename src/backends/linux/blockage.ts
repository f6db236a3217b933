import { EACH, type AtPath, type Host } from '../../core/host.ts';
import type { Blockage } from '../../core/process-details.ts';
import { parseSystemCall, type CallKind, type SystemCall } from './system-calls.ts';
import { yamaAllows } from './yama.ts';

// Two files of proc(5) say what a thread waits for. `wchan` names the kernel function that it sleeps in, and reads 0
// on some kernels, such as Debian 11's. `syscall` has the call and its arguments, and needs the right to debug.
// Links are read and never followed, since a stat could block on a hung mount.

/** Unlike the numbers of system calls, these names are the same on every processor. */
const READING = /^(wait_woken|n_tty_read)/;
const POLLING = /^(poll_schedule_timeout|do_select|core_sys_select|do_poll|do_sys_poll|ep_poll|do_epoll_p?wait)/;
const TERMINAL = /^\/dev\/(tty$|pts\/\d)/;

interface Thread {
  id: number;
  /** Undefined where neither file says. */
  kind: CallKind | undefined;
  /** Null where it may not be asked for, and undefined where it could not be read. */
  call: SystemCall | 'running' | null | undefined;
}

export async function readText(host: Host, path: string): Promise<string | undefined> {
  return (await host.readFiles([path]))[0]?.value?.toString('latin1');
}

/** Null if the kernel's `wchan` is silent and Yama withholds `syscall`. */
export async function blockageOf(host: Host, pid: number): Promise<Blockage | null> {
  const found = await lookAt(host, pid, await yamaAllows(host, pid));
  if (found?.on !== 'unknown') return found;
  // Some kernels, and sandboxes that imitate one, have no `syscall` at all.
  const [own] = await host.readFiles(['/proc/self/syscall']);
  return own?.errno === 'ENOENT' ? lookAt(host, pid, false) : found;
}

async function lookAt(host: Host, pid: number, mayAsk: boolean): Promise<Blockage | null> {
  // Most programs read descriptor 0, so asking for its link now saves a round trip.
  const [threads, [input]] = await Promise.all([threadsOf(host, pid, mayAsk), host.readLinks([`/proc/${pid}/fd/0`])]);
  const main = threads.find(({ id }) => id === pid);
  if (!main) return { on: 'unknown' };
  if (main.call === 'running') return { on: 'nothing' };
  if (!main.kind) return withoutWchan(host, pid, main);

  const inOrder = [main, ...threads.filter((thread) => thread !== main)];
  const waits = await Promise.all(inOrder.map((thread) => waitOf(host, pid, thread, input)));
  const first = (wanted: Blockage['on']): Blockage | undefined => waits.find(({ on }) => on === wanted);
  return {
    ...(first('terminal') ?? first('events') ?? first('unknown') ?? { on: 'other' }),
    threads: threads.length,
    isPolling: inOrder.some(({ kind }, index) => kind === 'poll' && waits[index]?.on === 'events'),
  };
}

async function threadsOf(host: Host, pid: number, mayAsk: boolean): Promise<Thread[]> {
  const [wchans, calls] = await Promise.all([
    host.readFiles([`/proc/${pid}/task/${EACH}/wchan`]),
    mayAsk ? host.readFiles([`/proc/${pid}/task/${EACH}/syscall`]) : [],
  ]);
  const textsOf = (files: AtPath<Buffer>[]): Map<number, string | undefined> =>
    new Map(files.map(({ path, value }) => [Number(path.split('/')[4]), value?.toString('latin1')]));
  const [sleepsIn, records] = [textsOf(wchans), textsOf(calls)];
  return [...new Set([...sleepsIn.keys(), ...records.keys()])].map((id) => {
    const call = mayAsk ? parseSystemCall(records.get(id) ?? '', host.facts.machine) : null;
    return { id, call, kind: kindOfSleep(sleepsIn.get(id)) ?? (call === 'running' ? 'other' : call?.kind) };
  });
}

function kindOfSleep(wchan = ''): CallKind | undefined {
  if (/^0?$/.test(wchan)) return undefined;
  return READING.test(wchan) ? 'read' : POLLING.test(wchan) ? 'poll' : 'other';
}

/** `wchan` reads 0 for a thread that runs too, and that one may have fallen asleep since. */
async function withoutWchan(host: Host, pid: number, { call }: Thread): Promise<Blockage | null> {
  const [stat, wchan] = await Promise.all(['stat', 'wchan'].map((file) => readText(host, `/proc/${pid}/${file}`)));
  if (stat === undefined) return { on: 'unknown' };
  if (!/\) S [^)]*$/.test(stat) || kindOfSleep(wchan)) return { on: 'nothing' };
  return call === null ? null : { on: 'unknown' };
}

async function waitOf(host: Host, pid: number, { id, kind, call }: Thread, input?: AtPath<string>): Promise<Blockage> {
  if ((kind !== 'read' && kind !== 'poll') || call === 'running') return { on: 'other' };
  const inSideThread = id !== pid;
  // A select or poll of no files is a way to sleep.
  if (kind === 'poll')
    return call?.args[0] === 0n ? { on: 'other' } : { on: 'events', inSideThread, place: call?.place };

  if (call === undefined) return { on: 'unknown' };
  if (call === null) return { on: await readsWithoutCall(host, pid), inSideThread };
  const [fd, , size] = call.args;
  const file = fd === 0n ? input : (await host.readLinks([`/proc/${pid}/fd/${fd}`]))[0];
  if (file?.value === undefined) return { on: 'unknown' };
  return TERMINAL.test(file.value)
    ? { on: 'terminal', inSideThread, place: call.place, readSize: Number(size) }
    : { on: 'other' };
}

/** A read of a socket sleeps where a read of a terminal does, so it may be either if the process has a socket. */
async function readsWithoutCall(host: Host, pid: number): Promise<Blockage['on']> {
  const links = await host.readLinks([`/proc/${pid}/fd/${EACH}`]);
  if (links.some(({ errno }) => errno !== undefined && errno !== 'ENOENT')) return 'unknown';
  return links.some(({ path, value }) => value?.startsWith('socket:') && !path.endsWith('/2')) ? 'events' : 'terminal';
}
