import { OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { lastLine } from '../../core/text.ts';
import { noPty, OwnPty, succeed } from '../shared/own-pty.ts';
import { Streams } from '../shared/streams.ts';
import type { BackendParts } from '../shared/system-v.ts';
import * as abi from './abi.ts';
import { requestFromHeaders } from './headers.ts';

export interface HpuxPty {
  path: string;
  slave: number;
  close(): Promise<void>;
}

/**
 * System V gives a stream to a session leader that pushes a terminal module on it, and hangs that session up when
 * the master closes. The agent is such a leader, and its child is not.
 */
const PUSH = 'sysopen(S, $ARGV[0], $ARGV[1]) && ioctl(S, $ARGV[2], $m = "$ARGV[3]\\0") or die "$!\\n"';

/** The slave is proved to be ours: it is in no use, will not open, and opens once our master has unlocked it. */
export function openStreamsPty({ host, naming }: BackendParts): Promise<HpuxPty> {
  return OwnPty.build(host, async (pty) => {
    const master = await pty.open('/dev/ptmx', abi.O_RDWR | abi.O_NOCTTY);
    const command = async (name: 'ISPTM' | 'UNLKPT'): Promise<number> =>
      succeed(name, await host.ioctl(master, (await requestFromHeaders(host, name)) ?? abi[name], 0)).returned;

    // fstat of the master may show the clone device, whose minor number is some other pty's.
    const path = `/dev/pts/${abi.minorOf(await command('ISPTM'))}`;
    if (await naming.find(path)) throw noPty(`${path} is not ours, since it is in use`);
    await assertOwner(host, path);
    const tooEarly = await host.open(path, abi.SLAVE_FLAGS.streams);
    if (tooEarly.errno === undefined) {
      pty.adopt(tooEarly.value);
      throw noPty(`${path} may not be ours, since it opened before we unlocked it`);
    }
    await command('UNLKPT');
    const slave = await pty.open(path, abi.SLAVE_FLAGS.streams);

    for (const module of await new Streams(host, abi.STREAMS).missingModules(slave, path)) {
      const operands = [path, abi.SLAVE_FLAGS.streams, abi.I_PUSH, module].map(String);
      const { status, stderr } = await host.run(['perl', '-e', PUSH, ...operands]);
      if (status !== 0) throw noPty(`pushing ${module} failed (${lastLine(stderr)})`);
    }
    return { path, slave };
  });
}

/** A classic master opens only while nobody has it or its slave open, and shares its name and minor number with that slave. */
export function openClassicPty({ host }: BackendParts): Promise<HpuxPty> {
  return OwnPty.build(host, async (pty) => {
    const names = succeed('listing /dev/ptym', await host.listDirectory('/dev/ptym'));
    for (const name of names.filter((entry) => /^pty\w+$/.test(entry))) {
      const [masterPath, path] = [`/dev/ptym/${name}`, `/dev/pty/t${name.slice(1)}`];
      const { value: master } = await host.open(masterPath, abi.O_RDWR | abi.O_NOCTTY);
      if (master === undefined) continue;
      pty.adopt(master);
      const nodes = await host.stat([masterPath, path]);
      const [ofMaster, ofSlave] = nodes.map(({ value }) => value && abi.minorOf(value.device));
      if (ofSlave === undefined || ofSlave !== ofMaster) throw noPty(`${path} is not the slave of ${masterPath}`);
      await assertOwner(host, path);
      return { path, slave: await pty.open(path, abi.SLAVE_FLAGS.classic) };
    }
    throw noPty('no classic master is free');
  });
}

/** Only grantpt, which Perl cannot call, gives a slave to an ordinary user. */
async function assertOwner(host: Host, path: string): Promise<void> {
  if (host.facts.uid === 0 || (await host.stat([path]))[0]?.value?.uid === host.facts.uid) return;
  throw new OnptsError(
    'UNSUPPORTED',
    'On HP-UX onpts can open a pty of its own only as root.\nLog in as root for this: -H root@HOST.',
  );
}
