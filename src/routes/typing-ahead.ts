import type { OpenTerminal, QueueState } from '../core/backend.ts';
import type { Pacer, Step } from '../core/delivery/pacing.ts';
import type { Device } from '../core/delivery/sender.ts';

/** The most that the agent paces in one request, during which it answers no other. */
const AHEAD_BYTES = 32 * 1024;

/** Spares two round trips for each burst. The agent knows no verdict, so this is only for one that cannot age. */
export function typingAhead(device: OpenTerminal): Device {
  return device.typeBursts ? { ...device, planAhead } : device;
}

/** The first burst, and those that would follow it if the program read each one whole and kept its modes. */
function planAhead(rest: Uint8Array, firstLength: number, state: QueueState, pacer: Pacer): Uint8Array[] | undefined {
  // Most of the request would be wasted on a program that does not keep up.
  if (!state.empty || firstLength === rest.length) return undefined;
  const future = pacer.copy();
  const bursts: Uint8Array[] = [];
  let step: Step = { kind: 'type', length: firstLength };
  for (let planned = 0; step.kind === 'type' && planned < Math.min(rest.length, AHEAD_BYTES);) {
    const burst = rest.subarray(planned, planned + step.length);
    bursts.push(burst);
    future.record(burst, state.modes);
    planned += burst.length;
    step = future.plan(rest.subarray(planned), state);
  }
  return bursts;
}
