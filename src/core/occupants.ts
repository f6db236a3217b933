import type { ProcessEntry } from './backend.ts';

/** A process table, indexed to answer "who is on this terminal?" for many terminals. */
export class ProcessTree {
  readonly #children = new Map<number, ProcessEntry[]>();
  readonly #attached = new Map<string, ProcessEntry[]>();

  constructor(entries: ProcessEntry[]) {
    for (const entry of entries) {
      append(this.#children, entry.parent, entry);
      for (const name of entry.holds) if (name !== entry.terminal) append(this.#attached, name, entry);
      if (entry.terminal !== null) append(this.#attached, entry.terminal, entry);
    }
  }

  /** The live processes that have the terminal as controlling terminal or hold it open. */
  attachedTo(terminalName: string): ProcessEntry[] {
    return (this.#attached.get(terminalName) ?? []).filter(isAlive);
  }

  /** Those and their descendants. The processes of `run` are not reached as descendants, nor is anything through them. */
  occupantsOf(terminalName: string, run: ReadonlySet<number>): ProcessEntry[] {
    const found = new Set(this.#attached.get(terminalName));
    for (const entry of found) {
      for (const child of this.#children.get(entry.pid) ?? []) if (!run.has(child.pid)) found.add(child);
    }
    return [...found].filter(isAlive);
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
