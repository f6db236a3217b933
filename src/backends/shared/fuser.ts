import type { ProcessEntry, Terminal, Unreadable } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { append } from '../../core/occupants.ts';
import { lastLine } from '../../core/text.ts';
import { SENDER_MARK } from './sender-mark.ts';

/** Who holds which of the terminals open, other senders aside. */
export async function findHolders(
  host: Host,
  terminals: Terminal[],
): Promise<{ heldBy(entry: ProcessEntry): string[] | undefined; gaps: Unreadable[] }> {
  const byPid = new Map<number, string[]>();
  const gaps: Unreadable[] = [];
  for (const { name, path } of terminals) {
    const pids = await usersOf(host, path);
    if (Array.isArray(pids)) for (const pid of pids) append(byPid, pid, name);
    else gaps.push(pids);
  }
  // Last, since a sender has the mark before it has a terminal.
  const marked = (await host.stat([SENDER_MARK]))[0]?.value && (await usersOf(host, SENDER_MARK));
  const senders = Array.isArray(marked) ? marked : [];
  // A sender's child, such as its ps, has its descriptors from the fork to the exec.
  const isSender = ({ pid, parent }: ProcessEntry): boolean =>
    pid === host.facts.pid || senders.includes(pid) || senders.includes(parent);
  return { heldBy: (entry) => (isSender(entry) ? undefined : byPid.get(entry.pid)), gaps };
}

async function usersOf(host: Host, path: string): Promise<number[] | Unreadable> {
  // The pids go to standard output. The file's name and the letters for each use go to standard error.
  const { status, stdout, stderr } = await host.run(['fuser', path]);
  const pids = stdout.toString();
  const foundNone = status === 1 && /^(\S+:)?\s*$/.test(stderr);
  if ((status === 0 || foundNone) && /^[\d\s]*$/.test(pids)) return pids.match(/\d+/g)?.map(Number) ?? [];
  return { problem: `fuser failed: ${lastLine(stderr) || `status ${status}`}`, withheld: true };
}
