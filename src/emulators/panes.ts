import { userNames } from '../core/accounts.ts';
import type { Backend, ProcessEntry, Terminal } from '../core/backend.ts';
import type { WaitOptions } from '../core/delivery/sender.ts';
import { OnptsError } from '../core/errors.ts';
import { assertNotHungUp } from '../core/identity.ts';
import { ProcessTree } from '../core/occupants.ts';
import { printable } from '../core/text.ts';
import { isEmulatorFault, type Connect, type Emulator, type EmulatorName, type Pane } from './emulator.ts';

interface Kind {
  name: EmulatorName;
  /** The name of its process. */
  command: RegExp;
  load(): Promise<{ connect: Connect }>;
}

const KINDS: Kind[] = [
  { name: 'tmux', command: /^tmux/, load: () => import('./tmux/tmux.ts') },
  { name: 'kitty', command: /^\.?kitty(-wrapped)?$/, load: () => import('./kitty/kitty.ts') },
  { name: 'neovim', command: /^nvim$/, load: () => import('./neovim/neovim.ts') },
];

const REMEDY = 'For the output of a shell command, use "onpts run". To read any program, start it inside tmux.';

/** A process that looks like a terminal's emulator. Only its own listing can confirm that. */
export interface Suspect {
  kind: Kind;
  entry: ProcessEntry;
}

/** Finds the panes of one machine's terminals. It asks only emulators that run as the caller, and each of them once. */
export class Panes {
  readonly #backend: Backend;
  readonly #callerUid: number;
  readonly #waitOptions: WaitOptions;
  readonly #emulators = new Map<number, Promise<Emulator>>();

  /** An `Access` will do as the first argument. */
  constructor({ backend, caller }: { backend: Backend; caller?: { uid: number } }, waitOptions: WaitOptions) {
    this.#backend = backend;
    this.#callerUid = caller?.uid ?? backend.host.facts.uid;
    this.#waitOptions = waitOptions;
  }

  /** Throws NO_SCREEN, or EMULATOR_FAILED. A `tree` from a scan that named this terminal saves another scan. */
  async readable(terminal: Terminal, tree?: ProcessTree): Promise<Pane> {
    tree ??= new ProcessTree((await this.#backend.processes.scan({ terminals: [terminal] })).entries);
    const pane = await this.find(terminal, tree).catch((error: unknown) => {
      if (!(error instanceof OnptsError && error.code === 'UNSUPPORTED')) throw error;
      throw new OnptsError(
        'NO_SCREEN',
        `${terminal.name} has no screen that onpts can read. ${error.message}\n${REMEDY}`,
      );
    });
    if (!pane) throw await this.#noScreenError(terminal, tree);
    const explain = async (error: unknown): Promise<never> => {
      // An emulator often ends with its last terminal, which is no fault of its own.
      if (isEmulatorFault(error)) await assertNotHungUp(this.#backend.naming, terminal);
      throw error;
    };
    return { ...pane, read: (request, waitOptions) => pane.read(request, waitOptions).catch(explain) };
  }

  /**
   * Undefined if no emulator of the caller's shows the terminal, or none of the kind `only`. Throws UNSUPPORTED if one
   * does but takes no requests, and EMULATOR_FAILED if it hangs or answers nonsense.
   */
  async find(terminal: Terminal, tree: ProcessTree, only?: EmulatorName): Promise<Pane | undefined> {
    const suspect = emulatorOf(terminal, tree);
    if (!suspect || (only && suspect.kind.name !== only)) return undefined;
    const { kind, entry } = suspect;
    if (!this.#emulators.has(entry.pid) && !(await this.runsAsCaller(entry))) return undefined;
    const connecting =
      this.#emulators.get(entry.pid) ??
      kind.load().then(({ connect }) => connect(this.#backend, entry, this.#waitOptions));
    this.#emulators.set(entry.pid, connecting);
    return (await connecting).paneOf(terminal, tree.leaderOf(terminal.name)?.pid);
  }

  /** For reports: the emulator that can be read, or what is wrong with one of the caller's that cannot. */
  async examine(terminal: Terminal, tree: ProcessTree): Promise<{ emulator?: EmulatorName; problem?: OnptsError }> {
    try {
      return { emulator: (await this.find(terminal, tree))?.emulator };
    } catch (error) {
      if (isEmulatorFault(error)) return { problem: error };
      throw error;
    }
  }

  /** Root that acts as another user is neither that user nor itself. */
  async runsAsCaller(entry: ProcessEntry): Promise<boolean> {
    return this.#callerUid === this.#backend.host.facts.uid && (await this.#userOf(entry)) === this.#callerUid;
  }

  /** The one user as whom all of its threads run. */
  async #userOf({ pid }: ProcessEntry): Promise<number | undefined> {
    const threads = (await this.#backend.processes.credentials([pid], this.#callerUid)).get(pid);
    const uids = new Set(Array.isArray(threads) ? threads.map(({ uids }) => uids.effective) : []);
    return uids.size === 1 ? [...uids][0] : undefined;
  }

  async #noScreenError(terminal: Terminal, tree: ProcessTree): Promise<OnptsError> {
    const { host } = this.#backend;
    const suspect = emulatorOf(terminal, tree);
    const uid = suspect && (await this.#userOf(suspect.entry));
    if (!suspect || uid === undefined || uid === host.facts.uid) {
      const why = 'it is in no tmux, kitty or neovim of yours';
      return new OnptsError('NO_SCREEN', `${terminal.name} has no screen that onpts can read: ${why}.\n${REMEDY}`);
    }
    const user = printable((await userNames(host, [uid]))(uid));
    const command =
      host.name === null
        ? `sudo -u ${user} onpts read ${terminal.name}`
        : `onpts read -H ${user}@${host.name.replace(/.*@/, '')} ${terminal.name}`;
    const remedy = host.facts.uid === 0 ? `To read it as that user: ${command}` : REMEDY;
    return new OnptsError(
      'NO_SCREEN',
      `${terminal.name} is in a ${suspect.kind.name} of ${user}'s, and onpts reads only your own screens.\n${remedy}`,
    );
  }
}

/** An emulator holds the terminal's master. Where that was not seen, it is known as the parent of the first process. */
export function emulatorOf({ name }: Terminal, tree: ProcessTree): Suspect | undefined {
  const leader = tree.leaderOf(name);
  const parent = leader && tree.parentOf(leader);
  return [...(parent ? [parent] : []), ...tree.emulatorsOf(name)].flatMap((entry) =>
    KINDS.filter(({ command }) => command.test(entry.command)).map((kind) => ({ kind, entry })),
  )[0];
}
