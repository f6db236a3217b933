import { EACH, type Host } from '../../core/host.ts';
import type { Blockage, Outlet } from '../../core/process-details.ts';
import { baseName } from '../../core/text.ts';

// The formats are those of proc(5). Links are read and never followed, since a stat could block on a hung mount.

/** The kernel functions that a task sleeps in. Unlike the numbers of system calls, they are the same on every processor. */
const READING = /^(wait_woken|n_tty_read)/;
const POLLING = /^(poll_schedule_timeout|do_select|core_sys_select|do_poll|do_sys_poll|ep_poll|do_epoll_p?wait)/;
const TERMINAL = /^\/dev\/(tty$|pts\/\d)/;
const ANY_TERMINAL = /^\/dev\/(tty.|pts\/|ptmx$)/;

export async function readText(host: Host, path: string): Promise<string | undefined> {
  return (await host.readFiles([path]))[0]?.value?.toString('latin1');
}

export async function blockageOf(host: Host, pid: number): Promise<Blockage | null> {
  const threads = (await host.readFiles([`/proc/${pid}/task/${EACH}/wchan`])).flatMap(({ path, value }) =>
    value ? [{ id: Number(path.split('/')[4]), sleepsIn: value.toString() }] : [],
  );
  const main = threads.find(({ id }) => id === pid);
  if (!main) return null;
  // The kernel says 0 of a task that runs, and of any task where it will not tell.
  if (/^0?$/.test(main.sleepsIn))
    return /\) S [^)]*$/.test((await readText(host, `/proc/${pid}/stat`)) ?? '') && !(await tellsOfSleep(host, pid))
      ? null
      : { on: 'nothing' };

  const waits = await Promise.all(
    [main, ...threads.filter((thread) => thread !== main)].map(({ id, sleepsIn }) => waitOf(host, pid, id, sleepsIn)),
  );
  return waits.find(({ on }) => on === 'terminal') ?? waits.find(({ on }) => on === 'events') ?? { on: 'other' };
}

/** Asked again, because the task may have fallen asleep between two reads. */
async function tellsOfSleep(host: Host, pid: number): Promise<boolean> {
  return /^\D/.test((await readText(host, `/proc/${pid}/wchan`)) ?? '');
}

async function waitOf(host: Host, pid: number, thread: number, sleepsIn: string): Promise<Blockage> {
  const isReading = READING.test(sleepsIn);
  if (!isReading && !POLLING.test(sleepsIn)) return { on: 'other' };
  const wait: Blockage = { on: isReading ? 'terminal' : 'events', inSideThread: thread !== pid };

  const call = await readText(host, `/proc/${pid}/task/${thread}/syscall`);
  // Yama withholds the call from all but root. A read of a socket sleeps where a read of a terminal does.
  if (call === undefined)
    return isReading && (await outletsOf(host, pid))?.includes('socket') ? { ...wait, on: 'events' } : wait;
  const [first, , size, , , , stack, code] = call.match(/0x[\da-f]+/g)?.map(BigInt) ?? [];
  if (stack === undefined || code === undefined) return { on: 'nothing' };

  const place = { code, stack };
  // A select or poll of no files is a way to sleep.
  if (!isReading) return first === 0n ? { on: 'other' } : { ...wait, place };
  const [file] = await host.readLinks([`/proc/${pid}/fd/${first}`]);
  return TERMINAL.test(file?.value ?? '') ? { ...wait, place, readSize: Number(size) } : { on: 'other' };
}

export async function outletsOf(host: Host, pid: number, terminalPath?: string): Promise<Outlet[] | null> {
  const links = await host.readLinks([`/proc/${pid}/fd/${EACH}`]);
  if (links.every(({ value }) => value === undefined)) return null;
  return links.flatMap(({ path, value = '' }): Outlet[] => {
    // Where its output goes says nothing of where its input does.
    if (value === terminalPath || baseName(path) === '2') return [];
    return value.startsWith('socket:') ? ['socket'] : ANY_TERMINAL.test(value) ? ['terminal'] : [];
  });
}
