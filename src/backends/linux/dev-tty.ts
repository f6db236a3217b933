// A descriptor of /dev/tty stays tied to the terminal that controlled its opener, even after that has left the session.
// Only the open file knows which terminal that was, so the question goes to a copy of it.
import type { Host, Outcome } from '../../core/host.ts';
import { baseName } from '../../core/text.ts';
import { readUint32 } from '../shared/integers.ts';
import { SHORTAGES } from '../shared/procfs.ts';
import { abiOf, DEV_TTY } from './abi.ts';
import { copyDescriptor } from './copies.ts';
import { openTerminals, type Descriptor } from './descriptors.ts';

/** Each takes two descriptors of ours, and a stranger may hold thousands. */
const COPIES_AT_ONCE = 100;
/** No device has this number. */
const NO_TERMINAL = { value: 0 };
const WITHHELD = { errno: 'EPERM' };

/** For each, the device number of its terminal, 0 if it is closed or hung up, or EPERM if the kernel will not say. */
export async function devicesBehind(host: Host, descriptors: Descriptor[]): Promise<Outcome<number>[]> {
  if (descriptors.length === 0) return [];
  // At this level Yama refuses even root, and writes each refusal to the kernel's log.
  const [yama] = await host.readFiles(['/proc/sys/kernel/yama/ptrace_scope']);
  if (yama?.value?.toString().trim() === '3') return descriptors.map(() => WITHHELD);
  const answers: Outcome<number>[] = [];
  for (let start = 0; start < descriptors.length; start += COPIES_AT_ONCE) {
    const some = descriptors.slice(start, start + COPIES_AT_ONCE);
    for (const answer of await Promise.all(some.map((held) => deviceBehind(host, held))))
      answers.push(answer.errno === undefined || SHORTAGES.includes(answer.errno) ? answer : WITHHELD);
  }
  return answers;
}

async function deviceBehind(host: Host, { pid, path }: Descriptor): Promise<Outcome<number>> {
  // The kernel copies only from the first thread, which has exited here.
  if (path.includes('/task/')) return WITHHELD;
  const copy = await copyDescriptor(host, pid, Number(baseName(path)));
  if (copy.errno !== undefined) return copy.errno === 'ESRCH' || copy.errno === 'EBADF' ? NO_TERMINAL : copy;
  // The number may have gone to another file meanwhile.
  const [file] = await openTerminals(host, [`/proc/self/fd/${copy.value}`]);
  const request = abiOf(host.facts.machine).TIOCGDEV;
  const [answer] = await Promise.all([
    file?.value?.device === DEV_TTY ? host.ioctl(copy.value, request, Buffer.alloc(4)) : undefined,
    host.close(copy.value),
  ]);
  if (answer?.value) return { value: readUint32(host, answer.value.data) };
  const errno = file?.errno ?? answer?.errno;
  return errno === undefined || answer?.errno === 'EIO' ? NO_TERMINAL : { errno };
}
