import type { Terminal } from '../../core/backend.ts';
import type { Host } from '../../core/host.ts';
import { abiOf, O_NOCTTY, O_WRONLY, SENDER_MARK } from './abi.ts';

export async function windowSize(host: Host, { path }: Terminal): Promise<{ rows: number; columns: number } | null> {
  const { machine, littleEndian } = host.facts;
  const TIOCGWINSZ = machine.startsWith('ppc') ? 0x40087468 : 0x5413;
  const { value: fd } = await host.open(path, O_WRONLY | O_NOCTTY | abiOf(machine).O_NOFOLLOW | SENDER_MARK);
  if (fd === undefined) return null;
  const [{ value }] = await Promise.all([host.ioctl(fd, TIOCGWINSZ, Buffer.alloc(8)), host.close(fd)]);
  if (!value) return null;
  const fields = littleEndian ? value.data : value.data.swap16();
  return { rows: fields.readUInt16LE(0), columns: fields.readUInt16LE(2) };
}
