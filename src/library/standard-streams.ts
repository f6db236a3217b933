import { fstatSync } from 'node:fs';
import type { Terminal } from '../core/backend.ts';
import { attempt } from '../hosts/native/files.ts';

/** What `ttyname` would say of this process's three streams. */
export function terminalsOnStandardStreams(terminals: Terminal[]): Set<string> {
  const streams = [0, 1, 2]
    .flatMap((fd) => attempt(() => fstatSync(fd)).value ?? [])
    .filter((stats) => stats.isCharacterDevice());
  const isOpen = ({ device, filesystem }: Terminal): boolean =>
    streams.some(({ rdev, dev }) => rdev === device && dev === filesystem);
  return new Set(terminals.filter(isOpen).map(({ name }) => name));
}
