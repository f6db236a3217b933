import type { Terminal } from '../../core/backend.ts';
import type { FileStatus } from '../../core/host.ts';

/** `generation` tells this terminal from the earlier and later ones that have its device number. */
export function toTerminal(name: string, path: string, status: FileStatus, generation: number | null): Terminal {
  const { uid, filesystem, device, accessed } = status;
  return { name, path, ownerUid: uid, filesystem, device, identity: `${device}:${generation}`, lastInput: accessed };
}

/** `pts/2` for each way to spell it, or null for a name of another form. */
export function numberedName(spelling: string): string | null {
  const number = /^(?:(?:\/dev\/)?pts\/)?0*(\d+)$/.exec(spelling)?.[1];
  return number === undefined ? null : `pts/${number}`;
}
