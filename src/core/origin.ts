import type { ProcessEntry, Processes, Terminal } from './backend.ts';

/** Where this run of onpts comes from. */
export interface Origin {
  /** This process, and the sudo and launcher processes between it and the caller. */
  run: ReadonlySet<number>;
  /** The names of the terminals that the caller sits at. */
  ownTerminals: ReadonlySet<string>;
  hasTerminal: boolean;
}

/** Above the helper stand its launcher, sudo's monitor (under `use_pty`) and sudo. */
const MOST_PROCESSES_TO_CALLER = 4;
const MOST_RELAYS = 8;

/** `sudoCaller` is the uid on whose behalf a root process runs, if there is one. */
export async function findOrigin(
  processes: Processes,
  terminals: Terminal[],
  pid: number,
  sudoCaller?: number,
): Promise<Origin> {
  const lookUp = async (wanted: number): Promise<ProcessEntry | undefined> =>
    (await processes.scan({ terminals, pids: [wanted] })).entries.find((entry) => entry.pid === wanted);

  const self = await lookUp(pid);
  if (!self) return { run: new Set([pid]), ownTerminals: new Set(), hasTerminal: false };

  const climbToCaller = async (callerUid: number): Promise<ProcessEntry[]> => {
    const path = [self];
    for (
      let entry = await lookUp(self.parent);
      entry && path.length <= MOST_PROCESSES_TO_CALLER;
      entry = await lookUp(entry.parent)
    ) {
      path.push(entry);
      const threads = (await processes.credentials([entry.pid], callerUid)).get(entry.pid);
      const uid = Array.isArray(threads) ? threads[0]?.uids.effective : undefined;
      if (uid === callerUid) return path;
      if (uid !== 0) break;
    }
    return [self];
  };
  const lineage = sudoCaller ? await climbToCaller(sudoCaller) : [self];
  const run = new Set([pid, ...lineage.slice(0, -1).map((entry) => entry.pid)]);

  // sudo with `use_pty` forks a copy of itself to lead a new pty, and relays the terminal outside to it.
  let inner = lineage.at(-1) ?? self;
  for (let relays = 0; inner.hasTerminal && relays < MOST_RELAYS; relays++) {
    const leader = await lookUp(inner.session);
    const outer = leader && (await lookUp(leader.parent));
    if (!outer || outer.command !== leader.command) break;
    lineage.push(outer);
    inner = outer;
  }

  return {
    run,
    ownTerminals: new Set(lineage.flatMap((entry) => entry.terminal ?? [])),
    hasTerminal: lineage.some((entry) => entry.hasTerminal),
  };
}
