import { OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { OwnPty, succeed } from '../shared/own-pty.ts';
import { Streams } from '../shared/streams.ts';
import { minorOf, O_NDELAY, O_NOCTTY, O_RDWR, STREAMS } from './abi.ts';
import { requestFromHeaders } from './headers.ts';
import { classicNameOf } from './names.ts';

export interface HpuxPty {
  path: string;
  slave: number;
  close(): Promise<void>;
}

/** System V's UNLKPT in HP-UX's encoding, and plain. Both are unconfirmed, and only ever tried on our own master. */
const UNLOCK_CANDIDATES = [0x20005002, 0x5002];

export function openStreamsPty(host: Host): Promise<HpuxPty> {
  return OwnPty.build(host, async (pty) => {
    const master = await pty.open('/dev/ptmx', O_RDWR | O_NOCTTY);
    const path = `/dev/pts/${minorOf(succeed('ptsname', await host.fstat(master)).device)}`;
    const defined = await requestFromHeaders(host, 'UNLKPT');
    for (const request of defined === undefined ? UNLOCK_CANDIDATES : [defined]) {
      if ((await host.ioctl(master, request, 0)).errno === undefined) break;
    }
    const slave = await pty.open(path, O_RDWR | O_NOCTTY | O_NDELAY);
    await new Streams(host, STREAMS).pushTerminalModules(slave, path);
    return { path, slave };
  });
}

export function openClassicPty(host: Host): Promise<HpuxPty> {
  return OwnPty.build(host, async (pty) => {
    const master = await pty.open('/dev/ptym/clone', O_RDWR | O_NOCTTY);
    // A master and its slave share a minor number.
    const minor = minorOf(succeed('ptsname', await host.fstat(master)).device);
    const path = `/dev/pty/${classicNameOf(minor)}`;
    const [node] = await host.stat([path]);
    if (!node?.value || minorOf(node.value.device) !== minor) {
      throw new OnptsError(
        'SYSTEM_ERROR',
        `Cannot open a new pty: ${path} is not the slave with minor number ${minor}.`,
      );
    }
    return { path, slave: await pty.open(path, O_RDWR | O_NOCTTY | O_NDELAY) };
  });
}
