import type { RouteName } from '../../core/errors.ts';
import type { EmulatorName } from '../../emulators/name.ts';

/** One terminal, as `list` gives it. What is unknown is null. */
export interface TerminalInfo {
  /** Null for this machine. */
  host: string | null;
  /** Such as `pts/2`. */
  name: string;
  path: string;
  owner: string;
  /** The caller sits at it. */
  self: boolean;
  foreground: { pid: number; command: string; args: string[] | null } | null;
  cwd: string | null;
  /** Since its input was last read. */
  idleSeconds: number;
  /** `idle` is a shell at its prompt, and `empty` has no process. */
  state: 'idle' | 'busy' | 'password' | 'empty';
  /** Why onpts cannot tell whether the shell is at its prompt, if it cannot. `state` is then `busy`. */
  stateUnknown: string | null;
  /** Whether the policy lets the caller type there, and if not, why. */
  allowed: boolean;
  reason: string | null;
  /** The route that a send would take. Null if it is refused, or if none serves the terminal. */
  route: RouteName | null;
  /** The emulator from which `read` gets its screen. Null if there is none to read. */
  screen: EmulatorName | null;
}
