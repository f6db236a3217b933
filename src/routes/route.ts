import type { Terminal } from '../core/backend.ts';
import type { Gate } from '../core/delivery/gate.ts';
import type { Patience, Typist } from '../core/delivery/typist.ts';
import { OnptsError } from '../core/errors.ts';
import type { Standpoint } from '../core/inspection.ts';
import type { ProcessTree } from '../core/occupants.ts';

/** A way to get bytes into terminals. */
export interface Route {
  /** The typist for this terminal. It throws an obstacle if the route cannot serve it. */
  reach(terminal: Terminal): Promise<Typist>;
  close?(): Promise<void>;
}

/** What the routes of one run on one machine share. */
export interface Site {
  standpoint: Standpoint;
  terminals: Terminal[];
  gate: Gate;
  patience: Patience;
  /** One scan with the holders, for the routes that look for a terminal's emulator. */
  processes(): Promise<ProcessTree>;
  /** False if the caller has named a route. */
  mayChange: boolean;
}

/** An error with one of these codes, before anything was typed, leads to the next route. Any other is final. */
export function isObstacle({ code }: { code: string }): boolean {
  return needsSetup({ code }) || code === 'KERNEL_REFUSED' || code === 'UNSUPPORTED';
}

export function needsSetup({ code }: { code: string }): boolean {
  return code === 'NOT_SET_UP' || code === 'HELPER_OUTDATED';
}

export function obstacle(message: string): OnptsError {
  return new OnptsError('UNSUPPORTED', message);
}
