// A terminal is the same until it hangs up, and the next one with its name is another.
import { isSameIdentity, type Naming, type Terminal } from './backend.ts';
import { hangupError } from './errors.ts';

const MOST_SEARCHES = 3;

/** The terminal as it is now, or null if it has hung up. Throws if that cannot be seen. */
export async function lookAgain(naming: Naming, terminal: Terminal): Promise<Terminal | null> {
  if (terminal.pin) return terminal.pin.look();
  const found = await naming.find(terminal.name);
  return found && isSameIdentity(found.identity, terminal.identity) ? found : null;
}

/** Throws HANGUP if the terminal is gone. What was seen of its name before this call was seen of this very terminal. */
export async function assertNotHungUp(naming: Naming, terminal: Terminal): Promise<void> {
  if (!(await lookAgain(naming, terminal))) throw hangupError(terminal.name);
}

/** For a terminal that was asked for by name. It waits for nothing, and so costs no round trip. */
export function pinned(naming: Naming, terminal: Terminal): Terminal {
  return { ...terminal, pin: naming.pin?.(terminal) };
}

/**
 * Pins the terminals that a search finds. One whose identity has changed since the search began may be a successor that
 * would not match, so the search is then repeated with the pins in place.
 */
export async function searchAndPin<Found extends { terminals: Terminal[] }>(
  naming: Naming,
  search: () => Promise<Found>,
): Promise<Found> {
  if (!naming.pin) return search();
  const earlier = new Map<string, Terminal>();

  /** Undefined if the pin may not be of the terminal that was found. */
  async function confirm(found: Terminal): Promise<Terminal | undefined> {
    const { pin } = earlier.get(found.name) ?? {};
    if (await pin?.look()) return { ...found, pin };
    const terminal = pinned(naming, found);
    earlier.set(found.name, terminal);
    const current = await lookAgain(naming, terminal);
    return !current || isSameIdentity(current.identity, found.identity) ? terminal : undefined;
  }

  for (let searches = 1; ; searches++) {
    const found = await search();
    const confirmed = await Promise.all(found.terminals.map(confirm));
    if (!confirmed.includes(undefined) || searches === MOST_SEARCHES)
      return { ...found, terminals: found.terminals.map((terminal, index) => confirmed[index] ?? terminal) };
  }
}
