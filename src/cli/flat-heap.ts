const LONG_STREAM_BYTES = 256 * 1024;
let isHeld = false;

/**
 * V8 keeps doubling its young generation while work goes on, although a stream keeps nothing, so this stops it.
 * It waits for a long stream, since a changed flag voids every code cache.
 */
export function keepHeapFlat(bytesSoFar: number): void {
  if (isHeld || bytesSoFar < LONG_STREAM_BYTES) return;
  isHeld = true;
  process.getBuiltinModule('node:v8').setFlagsFromString('--semi-space-growth-factor=1');
}
