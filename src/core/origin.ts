import type { Credentials, ProcessEntry, ProcessScanner, Terminal } from './backend.ts';
import { OnptsError } from './errors.ts';

/** Where this run of onpts comes from. */
export interface Origin {
  /** This process, and the sudo and launcher processes between it and the caller. */
  run: ReadonlySet<number>;
  /** The names of the terminals that the caller sits at. */
  ownTerminals: ReadonlySet<string>;
  hasTerminal: boolean;
  /** The process that ran sudo, if `sudoCaller` was given and it was found. */
  caller?: { entry: ProcessEntry; credentials: Credentials };
}

/** Above the helper stand its launcher, sudo's monitor (under `use_pty`) and sudo. */
const MOST_PROCESSES_TO_CALLER = 4;
const MOST_RELAYS = 8;

/** Undefined if it has exited, or is hidden from ordinary users. Throws if the look fails. */
export async function lookUpProcess(
  processes: ProcessScanner,
  pid: number,
  terminals: Terminal[] = [],
): Promise<ProcessEntry | undefined> {
  const { entries, gaps } = await processes.scan({ terminals, pids: [pid] });
  const entry = entries.find((candidate) => candidate.pid === pid);
  const gap = gaps.find(({ withheld }) => !withheld);
  if (!entry && gap) throw new OnptsError('SYSTEM_ERROR', `Cannot see process ${pid}: ${gap.problem}.`);
  return entry;
}

/** `sudoCaller` is the uid on whose behalf a root process runs, if there is one. */
export async function findOrigin(
  processes: ProcessScanner,
  terminals: Terminal[],
  pid: number,
  sudoCaller?: number,
): Promise<Origin> {
  const lookUp = (wanted: number): Promise<ProcessEntry | undefined> => lookUpProcess(processes, wanted, terminals);
  const self = await lookUp(pid);
  if (!self) return { run: new Set([pid]), ownTerminals: new Set(), hasTerminal: false };

  let caller: Origin['caller'];
  const path = [self];
  for (let last = self; sudoCaller && !caller && path.length <= MOST_PROCESSES_TO_CALLER;) {
    const entry = await lookUp(last.parent);
    const threads = entry && (await processes.credentials([entry.pid], sudoCaller)).get(entry.pid);
    const [credentials] = Array.isArray(threads) ? threads : [];
    if (!entry || !credentials || ![0, sudoCaller].includes(credentials.uids.effective)) break;
    path.push((last = entry));
    if (credentials.uids.effective === sudoCaller) caller = { entry, credentials };
  }
  const lineage = caller ? path : [self];
  const run = new Set([pid, ...lineage.slice(0, -1).map((entry) => entry.pid)]);

  // sudo with `use_pty` forks a copy of itself to lead a new pty, and relays the terminal outside to it.
  let inner = caller?.entry ?? self;
  for (let relays = 0; inner.hasTerminal && relays < MOST_RELAYS; relays++) {
    const leader = await lookUp(inner.session);
    const outer = leader && (await lookUp(leader.parent));
    if (!outer || outer.command !== leader.command) break;
    lineage.push(outer);
    inner = outer;
  }

  const ownTerminals = new Set(lineage.flatMap((entry) => entry.terminal ?? []));
  return { run, ownTerminals, hasTerminal: lineage.some((entry) => entry.hasTerminal), caller };
}
