import type { Channel } from '../../core/host.ts';

export const MARK = Buffer.from('\0onpts agent\0');
const MOST_NOISE = 1024 * 1024;

/** Login scripts may print anything before Perl starts. So Perl first prints a mark, and the output begins after that. */
export function withoutLoginNoise(channel: Channel): Channel {
  channel.write(Buffer.from(`syswrite(STDOUT, pack('H*', '${MARK.toString('hex')}'));\n`));
  return { ...channel, output: afterMark(channel.output) };
}

export async function* afterMark(output: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let noise: Buffer | null = Buffer.alloc(0);
  for await (const chunk of output) {
    if (!noise) {
      yield chunk;
      continue;
    }
    noise = Buffer.concat([noise, chunk]);
    const at = noise.indexOf(MARK, Math.max(0, noise.length - chunk.length - MARK.length));
    if (at < 0 && noise.length > MOST_NOISE) throw new Error('it prints without end');
    if (at < 0) continue;
    yield noise.subarray(at + MARK.length);
    noise = null;
  }
}
