import { grant } from '../../test/support/run.js';
import { until } from '../../test/support/until.js';
import { Reader, run, Terminal } from '../fixtures.ts';
import { alternately, report, timeOf } from '../measure.ts';

/** The other processes sleep, with three descriptors each. fuser runs as root, as it must to see them. */
export default async function crowd(): Promise<void> {
  await grant('alice');
  const reader = await Reader.start({ user: 'alice', watched: false });
  await startCrowd();
  const ps = timeOf(['ps', '-e', '-o', 'pid,tty,uid,args']);
  report(
    '`onpts list`, 4,000 other processes',
    '`ps -e -o pid,tty,uid,args`',
    await alternately(15, timeOf(['onpts', 'list']), ps),
    1.1,
  );
  const send = timeOf(['onpts', reader.number, 'x'], { user: 'alice' });
  report(
    "a user's send, 4,000 other processes",
    '`fuser` as root',
    await alternately(15, send, timeOf(['fuser', '-s', reader.path])),
    1.4,
  );
  await Terminal.empty({ watched: false });
  const [table, json, all] = await alternately(15, timeOf(['onpts', 'list']), timeOf(['onpts', 'list', '--json']), ps);
  report('`onpts list`, the same and a pty with no session', 'the same `ps`', [table, all], 1.1);
  report('the same with `--json`', 'the same `ps`', [json, all]);
}

async function startCrowd(): Promise<void> {
  const sleepers = run(['bash', '-c', 'for i in $(seq 4000); do sleep 9999 & done; echo started; wait']);
  await until(() => sleepers.output.stdout);
}
