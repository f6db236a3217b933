import { once } from '../../core/batch.ts';
import { OnptsError, usageError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { quoted } from '../../core/text.ts';
import { sleep } from '../../core/time.ts';
import { readUint32 } from '../shared/integers.ts';
import type { BackendParts } from '../shared/system-v.ts';
import { FIONREAD } from './abi.ts';
import { requestFromHeaders } from './headers.ts';
import type { SlaveName } from './naming.ts';
import { openClassicPty, openStreamsPty, type HpuxPty } from './own-pty.ts';

/** `_IOW('t', 114, char)`, as on BSD and AIX. No HP-UX source confirms it. */
const CANDIDATE = 0x80017472;
const OVERRIDE = 'ONPTS_HPUX_TIOCSTI';
const TEST_LINE = Buffer.from('x\n');
const MOST_LOOKS = 10;

/** Finds the number of TIOCSTI, so that no guess is ever tried on somebody's terminal. */
export function tiocstiFinder(parts: BackendParts): Record<SlaveName['family'], () => Promise<number>> {
  const { host } = parts;

  return {
    streams: once(async () => {
      const request = await likelyTiocsti(host);
      if (request === (await requestFromHeaders(host, 'TIOCSTI'))) return request;
      const problem = await tryOnOwnPty(host, request, await openStreamsPty(parts));
      if (problem === undefined) return request;
      throw new OnptsError(
        'UNSUPPORTED',
        `The number of TIOCSTI on this HP-UX is unknown: 0x${request.toString(16)} failed on a pty of our own (${problem}).\nInstall the C headers there, or set ${OVERRIDE} to the number.`,
      );
    }),

    // TIOCSTI belongs to ldterm. The classic driver may refuse the number, or mean something else by it.
    classic: once(async () => {
      const request = await likelyTiocsti(host);
      const problem = await tryOnOwnPty(host, request, await openClassicPty(parts));
      if (problem === undefined) return request;
      throw new OnptsError(
        'UNSUPPORTED',
        `Classic ptys refuse TIOCSTI on this host (${problem}). Terminals under /dev/pts can be typed into.`,
      );
    }),
  };
}

export async function likelyTiocsti(host: Host): Promise<number> {
  return overridden() ?? (await requestFromHeaders(host, 'TIOCSTI')) ?? CANDIDATE;
}

function overridden(): number | undefined {
  const text = process.env[OVERRIDE];
  if (!text) return undefined;
  if (!/^0x[\da-f]{1,8}$/i.test(text))
    throw usageError(`${OVERRIDE} must be a number such as 0x80017472, not ${quoted(text)}.`);
  return Number(text);
}

/** Types a line into a pty of our own, and closes it. Gives what went wrong, or undefined if the line arrived. */
async function tryOnOwnPty(host: Host, request: number, pty: HpuxPty): Promise<string | undefined> {
  try {
    const { errno } = await host.ioctlEachByte(pty.slave, request, TEST_LINE);
    if (errno !== undefined) return errno;
    for (let look = 0; look < MOST_LOOKS; look++) {
      const { value } = await host.ioctl(pty.slave, FIONREAD, Buffer.alloc(4));
      if (value && readUint32(host, value.data) === TEST_LINE.length) return undefined;
      await sleep(10);
    }
    return 'nothing arrived';
  } finally {
    await pty.close();
  }
}
