import type { Host, Outcome } from '../../core/host.ts';

// Calls added since Linux 5.1 have one number on every processor that onpts knows.
const PIDFD_OPEN = 434;
const PIDFD_GETFD = 438;

/** A copy of another process's descriptor. The kernel gives it only to a caller that may debug that process. */
export async function copyDescriptor(host: Host, pid: number, fd: number): Promise<Outcome<number>> {
  const opened = await host.systemCall(PIDFD_OPEN, pid, 0, 0);
  if (opened.errno !== undefined) return opened;
  const [copy] = await Promise.all([host.systemCall(PIDFD_GETFD, opened.value, fd, 0), host.close(opened.value)]);
  return copy;
}
