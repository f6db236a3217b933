import { run } from '../support/run.js';
import { processes, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

/** Like the client of run0: it keeps its user's ids, and relays to a pty whose shell somebody else starts. */
const RELAY = `$| = 1; my ($unlocked, $number) = (pack('i', 0), pack('i', 0));
  sysopen MASTER, '/dev/ptmx', 0402 or die $!;
  ioctl MASTER, 0x40045431, $unlocked; ioctl MASTER, 0x80045430, $number;
  print '/dev/pts/', unpack('i', $number), "\\n";
  syswrite MASTER, $_ while sysread STDIN, $_, 4096`;

/** A terminal of alice's, and the cat of root's that prints what is typed there. */
export async function relayToRoot() {
  const outer = await Terminal.running(['perl', '-e', RELAY], { user: 'alice' });
  const [inner] = await outer.shows(/\/dev\/pts\/\d+(?=\r)/);
  const far = run(['sh', '-c', `exec <${inner}; echo open; exec cat`]);
  await until(() => processes().some(({ pid, command }) => pid === far.child.pid && command === 'cat'));
  return { outer, far };
}
