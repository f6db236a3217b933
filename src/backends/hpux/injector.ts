import type { Injector, Limits, Terminal } from '../../core/backend.ts';
import { OnptsError } from '../../core/errors.ts';
import { Streams } from '../shared/streams.ts';
import { systemVInjector, type BackendParts } from '../shared/system-v.ts';
import * as abi from './abi.ts';
import { parseSlaveName } from './naming.ts';
import { tiocstiFinder } from './tiocsti.ts';

/** At MAX_INPUT bytes the whole queue is flushed in silence. Its value is unconfirmed, so these stay under POSIX's least, 255. */
const LIMITS: Limits = { capacity: 200, burst: 64, longestLine: 250, hidesLine: true };

export function hpuxInjector(parts: BackendParts): Injector {
  const { host } = parts;
  const streams = new Streams(host, abi.STREAMS);
  const tiocsti = tiocstiFinder(parts);

  return {
    obstacle: () => Promise.resolve(null),
    ...systemVInjector(parts, {
      createFlags: abi.O_RDWR | abi.O_CREAT,
      slave: (terminal) => ({
        openFlags: abi.SLAVE_FLAGS[isClassic(terminal) ? 'classic' : 'streams'],
        requests: { getModes: abi.TCGETATTR, countUnread: abi.FIONREAD, getForegroundGroup: abi.TIOCGPGRP },
        termios: abi.TERMIOS,
        limits: () => LIMITS,
        hasInput: async (fd) => !isClassic(terminal) && streams.hasMessages(fd, terminal.name),
        explain,
      }),
      typeRequest: (terminal) => (isClassic(terminal) ? tiocsti.classic() : tiocsti.streams()),
      assertTypable: async (fd, terminal) =>
        isClassic(terminal) ? undefined : streams.assertTerminalModules(fd, terminal.name),
      // A full queue empties itself here.
      makeRoomForSignal: () => Promise.resolve(),
    }),
  };
}

function isClassic({ name }: Terminal): boolean {
  return parseSlaveName(name)?.family === 'classic';
}

function explain(call: 'open' | 'type', errno: string, { name }: Terminal): OnptsError | undefined {
  if (call !== 'type' || (errno !== 'EPERM' && errno !== 'EACCES')) return undefined;
  return new OnptsError(
    'KERNEL_REFUSED',
    `The kernel refuses TIOCSTI on ${name} (${errno}). It takes root, or the DEVOPS privilege.`,
  );
}
