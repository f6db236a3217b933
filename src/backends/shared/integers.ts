import type { Host } from '../../core/host.ts';

/** Reads a C `unsigned int` in the host's byte order. */
export function readUint32(host: Host, bytes: Buffer, offset = 0): number {
  return host.facts.littleEndian ? bytes.readUInt32LE(offset) : bytes.readUInt32BE(offset);
}

export function packUint32(host: Host, ...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  values.forEach((value, index) => bytes.writeUInt32LE(value, 4 * index));
  return host.facts.littleEndian ? bytes : bytes.swap32();
}
