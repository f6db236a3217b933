import type { OpenTerminal } from '../backend.ts';
import { now } from '../time.ts';

/** An emulator that holds more input has written some of it by then. */
const QUIET_MS = 100;

/**
 * Empties an input queue until it stays empty. The rest of a long paste may wait in the emulator, and takes the room
 * as soon as there is some. The result says whether there was such a backlog.
 */
export async function discardBacklog(device: OpenTerminal, betweenTries: () => Promise<void>): Promise<boolean> {
  let hadBacklog = false;
  await device.makeRoomForSignal();
  for (let quietAt = now() + QUIET_MS; ; await betweenTries()) {
    const isLate = now() >= quietAt;
    if ((await device.look()).empty) {
      if (isLate) return hadBacklog;
    } else {
      await device.makeRoomForSignal();
      [hadBacklog, quietAt] = [true, now() + QUIET_MS];
    }
  }
}
