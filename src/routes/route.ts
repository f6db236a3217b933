import type { Terminal } from '../core/backend.ts';
import type { Gate } from '../core/delivery/gate.ts';
import type { Sender, WaitOptions } from '../core/delivery/sender.ts';
import { OnptsError } from '../core/errors.ts';
import type { Access } from '../core/inspection.ts';
import type { ProcessTree } from '../core/occupants.ts';

/** A way to get bytes into terminals. */
export interface Route {
  /** The sender for this terminal. It throws an obstacle if the route cannot serve it. */
  reach(terminal: Terminal): Promise<Sender>;
  close?(): Promise<void>;
}

/** What the routes of one run on one machine share. */
export interface RouteContext {
  access: Access;
  terminals: Terminal[];
  gate: Gate;
  waitOptions: WaitOptions;
  /** One scan with the holders, for the routes that look for a terminal's emulator. */
  processes(): Promise<ProcessTree>;
  /** The caller has asked for one route, and no other will do. */
  isRouteNamed: boolean;
}

/** The terminal is in no such emulator. This is the one obstacle that says nothing about how to mend its route. */
export class NotShown extends OnptsError {}

/** An error with one of these codes, before anything was typed, leads to the next route. Any other is final. */
export function isObstacle({ code }: { code: string }): boolean {
  return needsSetup({ code }) || code === 'KERNEL_REFUSED' || code === 'UNSUPPORTED';
}

export function needsSetup({ code }: { code: string }): boolean {
  return code === 'NOT_SET_UP' || code === 'HELPER_OUTDATED';
}
