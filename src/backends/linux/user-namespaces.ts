import type { Host } from '../../core/host.ts';
import { readUint32 } from '../shared/integers.ts';

// ioctl_ns(2)
const NS_GET_PARENT = 0xb702;
const NS_GET_OWNER_UID = 0xb704;
const DEEPEST_NESTING = 33;

/**
 * Whether the process lives in or below a user namespace that this user made, as in a browser's sandbox or a
 * rootless container. Its capabilities then reach nothing that the user cannot reach.
 */
export async function isInNamespaceOf(host: Host, pid: number, uid: number): Promise<boolean> {
  const [[ours], opened] = await Promise.all([host.stat(['/proc/self/ns/user']), host.open(`/proc/${pid}/ns/user`, 0)]);
  const descriptors: number[] = [];
  try {
    let owner: number | undefined;
    for (let fd = opened.value; fd !== undefined && descriptors.length < DEEPEST_NESTING;) {
      descriptors.push(fd);
      const status = await host.fstat(fd);
      if (!status.value || !ours?.value) return false;
      if (status.value.inode === ours.value.inode) return owner === uid;
      const [made, parent] = await Promise.all([
        host.ioctl(fd, NS_GET_OWNER_UID, Buffer.alloc(4)),
        host.ioctl(fd, NS_GET_PARENT, 0),
      ]);
      owner = made.value && readUint32(host, made.value.data);
      fd = parent.value?.returned;
    }
    return false;
  } finally {
    await Promise.all(descriptors.map((fd) => host.close(fd)));
  }
}
