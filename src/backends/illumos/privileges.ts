import { OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { parsePriv, parsePsinfo } from './records.ts';

/** TIOCSTI takes every privilege. An ordinary user's limit set is all that the helper could get. */
export async function lackOfPrivileges(host: Host): Promise<OnptsError | null> {
  const [priv, psinfo] = await host.readFiles(['/proc/self/priv', '/proc/self/psinfo']);
  const sets = priv?.value && parsePriv(priv.value);
  if (!sets || (host.facts.uid === 0 ? sets.effective : sets.limit).every((word) => word === 0xffffffff)) return null;
  const lack =
    psinfo?.value && parsePsinfo(psinfo.value)?.zone ? 'root in a non-global zone' : "this login's limit set";
  return new OnptsError('KERNEL_REFUSED', `TIOCSTI takes every privilege, and ${lack} lacks some.`);
}
