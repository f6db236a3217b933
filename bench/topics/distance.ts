import { cleanUp } from '../../test/support/cleanup.js';
import { KiB } from '../../test/support/payload.js';
import { grant } from '../../test/support/run.js';
import { sudoRule } from '../../test/support/sandbox.js';
import { slowSshCommand } from '../../test/support/sshd.js';
import { Reader, Terminal, tmux } from '../fixtures.ts';
import { alternately, payloadFile, report, timeOf } from '../measure.ts';

const EACH_WAY_MS = 50;
const ROUNDS = 3;

interface Route {
  name: string;
  login: string;
  /** The most for a short send or a list, and for a run. */
  targets: [number, number];
  prepare?: () => unknown;
  /** Without it onpts has to find the route by itself. */
  via?: string[];
}

const ROUTES: Route[] = [
  { name: 'root', login: 'root', targets: [2, 3] },
  { name: 'helper', login: 'alice', targets: [2, 3], prepare: () => grant('alice') },
  { name: 'sudo', login: 'alice', targets: [3, 4.5], prepare: () => sudoRule('alice ALL = (root) NOPASSWD: ALL') },
  { name: 'master', login: 'alice', targets: [3, 4.5] },
  { name: 'tmux', login: 'alice', targets: [3, 4.5], via: ['--via', 'tmux'] },
];

/** One host, 100 ms away. */
export default async function distance(): Promise<void> {
  const ssh = await slowSshCommand(EACH_WAY_MS);
  const env = { ONPTS_SSH: ssh };
  const row = (work: string, times: [number, number], target: number): void =>
    report(`100 ms away: ${work}`, '`ssh HOST true`', times, target);

  for (const { name, login, targets, prepare, via = [] } of ROUTES) {
    await prepare?.();
    const emulator = tmux('alice');
    const [reader, shell] = [await Reader.start({ emulator }), await Terminal.shell('bash', { emulator })];
    const host = ['-H', `${login}@far`];
    const [plain, send, list, run] = await alternately(
      ROUNDS,
      timeOf([...ssh.split(' '), `${login}@far`, 'true']),
      timeOf(['onpts', ...host, ...via, reader.number, 'text'], { env }),
      // Which route a listing names is not up to --via.
      via.length > 0 ? () => Promise.resolve(NaN) : timeOf(['onpts', 'list', ...host], { env }),
      timeOf(['onpts', 'run', ...host, ...via, shell.number, 'true'], { env }),
    );
    await reader.assertReceived('text\n'.repeat(ROUNDS));
    row(`a short send by \`${name}\``, [send, plain], targets[0]);
    if (via.length === 0) row(`\`list\` by \`${name}\``, [list, plain], targets[0]);
    row(`\`run N true\` by \`${name}\``, [run, plain], targets[1]);
    await cleanUp();
  }

  const reader = await Reader.start();
  const ours = timeOf(['onpts', '-H', 'far', reader.number], { env, from: payloadFile(100 * KiB) });
  row('100 KiB as root', await alternately(ROUNDS, ours, timeOf([...ssh.split(' '), 'far', 'true'])), 5);
  const { length } = await reader.allReceived();
  if (length !== ROUNDS * 100 * KiB) throw new Error(`${length} bytes arrived`);
}
