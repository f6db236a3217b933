import { createCipheriv } from 'node:crypto';

export const KiB = 1024;
export const MiB = 1024 * KiB;

/** The same arbitrary bytes for the same seed. */
export function arbitraryBytes(length, seed = 0) {
  const key = Buffer.alloc(16);
  key.writeUInt32BE(seed);
  return createCipheriv('aes-128-ctr', key, Buffer.alloc(16)).update(Buffer.alloc(length));
}

/** Numbered lines, so that no gap or swap can hide. */
export function numberedLines(length, label = 'line') {
  let text = '';
  for (let line = 0; text.length < length; line++) text += `${label} ${line} ${'x'.repeat(line % 40)}\n`;
  return Buffer.from(`${text.slice(0, length - 1)}\n`);
}

/** Cuts bytes into chunks of these sizes, in rotation. */
export function inChunks(bytes, sizes) {
  const chunks = [];
  for (let at = 0; at < bytes.length; at += chunks.at(-1).length)
    chunks.push(bytes.subarray(at, at + sizes[chunks.length % sizes.length]));
  return chunks;
}
