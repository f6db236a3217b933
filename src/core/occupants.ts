import type { ProcessEntry, Terminal } from './backend.ts';

/** How a process could come by what is typed into a terminal. */
export type Tie = 'terminal' | 'holder' | 'descendant' | 'relay' | 'withheld';

/** A process table, indexed to answer "who is on this terminal?" for many terminals. */
export class ProcessTree {
  readonly #children = new Map<number, ProcessEntry[]>();
  readonly #attached = new Map<string, ProcessEntry[]>();
  readonly #entries: ProcessEntry[];
  readonly #unclear: ProcessEntry[];
  /** The live processes that may hold any terminal unseen. */
  readonly withheld: ProcessEntry[];

  constructor(entries: ProcessEntry[]) {
    for (const entry of entries) {
      append(this.#children, entry.parent, entry);
      for (const name of entry.holds) if (name !== entry.terminal) append(this.#attached, name, entry);
      if (entry.terminal !== null) append(this.#attached, entry.terminal, entry);
    }
    this.#entries = entries;
    this.#unclear = entries.filter((entry) => (entry.withheld || entry.mayHold) && isAlive(entry));
    this.withheld = this.#unclear.filter((entry) => entry.withheld);
  }

  /** The live processes that have the terminal as controlling terminal or hold it open. */
  attachedTo(terminalName: string): ProcessEntry[] {
    return (this.#attached.get(terminalName) ?? []).filter(isAlive);
  }

  leaderOf(terminalName: string): ProcessEntry | undefined {
    return this.attachedTo(terminalName).find(
      (entry) => entry.terminal === terminalName && entry.pid === entry.session,
    );
  }

  /** Whoever holds its master. */
  emulatorsOf(terminalName: string): ProcessEntry[] {
    return this.#entries.filter(({ masters }) => masters?.includes(terminalName));
  }

  parentOf({ parent }: ProcessEntry): ProcessEntry | undefined {
    return this.#entries.find(({ pid }) => pid === parent);
  }

  /**
   * All live processes that are seen to be able to receive what is typed there, the nearest first. The processes of `run` count only
   * where they are attached to the terminal itself.
   */
  occupantsOf({ name }: Pick<Terminal, 'name'>, run: ReadonlySet<number>): Map<ProcessEntry, Tie> {
    const attached = this.#attached.get(name) ?? [];
    const found = new Map<ProcessEntry, Tie>(
      attached.map((entry) => [entry, entry.terminal === name ? 'terminal' : 'holder']),
    );
    const add = (entries: ProcessEntry[] | undefined, tie: Tie): void => {
      for (const entry of entries ?? []) if (!found.has(entry) && !run.has(entry.pid)) found.set(entry, tie);
    };
    for (const { pid, masters = [] } of found.keys()) {
      // Konsole holds the slave of every tab, but passes nothing from one tab to another.
      if (masters.includes(name)) continue;
      add(this.#children.get(pid), 'descendant');
      for (const relayed of masters) add(this.#attached.get(relayed), 'relay');
    }
    return new Map([...found].filter(([entry]) => isAlive(entry)));
  }

  /** The live processes, other than those of `run`, that could hold the terminal without our seeing it. */
  possibleHoldersOf({ name }: Pick<Terminal, 'name'>, run: ReadonlySet<number>): ProcessEntry[] {
    return this.#unclear.filter(({ pid, withheld, mayHold }) => (withheld || mayHold?.includes(name)) && !run.has(pid));
  }
}

function isAlive(entry: ProcessEntry): boolean {
  return entry.state !== 'zombie';
}

export function append<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
