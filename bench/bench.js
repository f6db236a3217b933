// Prints the table of docs/performance.md. Arguments choose rows by their keys.
import assert from 'node:assert/strict';
import { statSync, writeFileSync } from 'node:fs';
import { cpus, release } from 'node:os';
import { join } from 'node:path';
import { LINUX } from '../src/backends/platforms.ts';
import { HELPER_SCRIPT, launcherIn } from '../src/helper/locations.ts';
import { HOSTS_AT_ONCE } from '../src/library/fleet.ts';
import { launcherText } from '../src/setup/launcher.ts';
import { dropInText } from '../src/setup/drop-in-text.ts';
import { afterTest, cleanUp } from '../test/support/cleanup.js';
import { arbitraryBytes, MiB } from '../test/support/payload.js';
import { bash, grant, run, succeeds } from '../test/support/run.js';
import { compiled, scratchDirectory, sudoRule } from '../test/support/sandbox.js';
import { sshCommand } from '../test/support/sshd.js';
import { Reader, Terminal } from '../test/support/terminal.js';
import { sleep, until } from '../test/support/until.js';
import { alternately, measure, timeOf } from './measure.js';

const NODE = timeOf(['node', '-e', '0']);

function report(work, beside, [ours, theirs], limit, unit = 'ms') {
  const amount = (value) => `${value.toFixed(value < 10 ? 1 : 0)} ${unit}`;
  const ratio = ours / theirs;
  const target = limit === undefined ? '' : `${limit}×${ratio > limit ? ', missed' : ''}`;
  console.log(
    `| ${work} | ${amount(ours)} | ${beside} | ${amount(theirs)} | ${ratio.toFixed(ratio < 0.1 ? 3 : 2)}× | ${target} |`,
  );
}

function payloadFile(length) {
  const path = join(scratchDirectory(), 'payload');
  writeFileSync(path, arbitraryBytes(length));
  return path;
}

/** The command line of a script that only waits for one line from another, through sudo and the helper's launcher. */
function emptyRoute(user) {
  const directory = scratchDirectory();
  const [launcher, client] = [launcherIn(directory), join(directory, 'client.cjs')];
  writeFileSync(launcher, launcherText(LINUX, directory, process.execPath), { mode: 0o755 });
  writeFileSync(join(directory, HELPER_SCRIPT), String.raw`require('fs').writeSync(1, '\n');`);
  writeFileSync(
    client,
    `process.exitCode = 1;
    require('child_process').spawn('sudo', ['-n', '${launcher}']).stdout.on('data', () => process.exit(0));`,
  );
  sudoRule(dropInText(launcher, '/nonexistent', [{ kind: 'user', name: user }]));
  return ['node', client];
}

async function crowd() {
  const sleepers = bash('for i in $(seq 4000); do sleep 9999 & done; echo started; wait');
  await until(() => sleepers.output.stdout);
}

async function openTerminals(count) {
  const terminals = [];
  while (terminals.length < count)
    terminals.push(await Terminal.running(['sh', '-c', 'stty raw -echo; exec cat >/dev/null'], { watched: false }));
  await sleep(1000);
}

const ROWS = {
  async start() {
    const reader = await Reader.start();
    const tmux = ['tmux', '-S', join(scratchDirectory(), 'socket')];
    await succeeds(run([...tmux, 'new', '-d', 'cat >/dev/null']));
    afterTest(() => run([...tmux, 'kill-server']));
    const [ours, node, keys] = await alternately(
      41,
      timeOf(['onpts', reader.number, 'x']),
      NODE,
      timeOf([...tmux, 'send-keys', 'x', 'Enter']),
    );
    await reader.assertReceived('x\n'.repeat(41));
    report('`onpts N x` as root', '`node -e 0`', [ours, node], 1.6);
    report('the same', '`tmux send-keys`', [ours, keys]);
  },

  async helper() {
    await grant('alice');
    const reader = await Reader.start({ user: 'alice' });
    const [ours, node, route] = await alternately(
      41,
      timeOf(['onpts', reader.number, 'x'], { user: 'alice' }),
      NODE,
      timeOf(emptyRoute('alice'), { user: 'alice' }),
    );
    await reader.assertReceived('x\n'.repeat(41));
    report('the same through the helper', '`node -e 0`', [ours, node], 3.5);
    report('that route with no onpts in it', '`node -e 0`', [route, node]);
  },

  async bulk() {
    const from = payloadFile(MiB);
    const ours = async () => {
      const reader = await Reader.start({ watched: false });
      const { wallMs } = await measure(['onpts', reader.number], { from });
      await reader.assertReceived(arbitraryBytes(MiB));
      return wallMs;
    };
    const bare = async () =>
      (await measure([compiled('bench/bare-loop.c'), (await Reader.start({ watched: false })).path], { from })).wallMs;
    report('1 MiB to a fast reader', 'a bare C loop', await alternately(11, ours, bare), 1.25);
  },

  async crowd() {
    await grant('alice');
    const reader = await Reader.start({ user: 'alice', watched: false });
    await crowd();
    const ps = timeOf(['ps', '-e', '-o', 'pid,tty,uid,args']);
    report(
      '`onpts list`, 4,000 other processes',
      '`ps -e -o pid,tty,uid,args`',
      await alternately(15, timeOf(['onpts', 'list']), ps),
      1,
    );
    const send = timeOf(['onpts', reader.number, 'x'], { user: 'alice' });
    report(
      "a user's send, 4,000 other processes",
      '`fuser` as root',
      await alternately(15, send, timeOf(['fuser', '-s', reader.path])),
      1.25,
    );
  },

  async terminals() {
    const rounds = { 50: [], 500: [] };
    for (let round = 0; round < 3; round++) {
      for (const count of [50, 500]) {
        await openTerminals(count);
        rounds[count].push(await alternately(3, timeOf(['onpts', 'list']), timeOf(['onpts', 'all', 'x'])));
        await cleanUp();
      }
    }
    for (const [index, work] of ['`onpts list`', '`onpts all x`'].entries()) {
      const median = (count) => rounds[count].map((times) => times[index]).sort((a, b) => a - b)[1];
      report(`${work}, 500 terminals`, 'the same with 50', [median(500), median(50)], 10);
    }
  },

  async memory() {
    await grant('alice');
    const reader = await Reader.start({ user: 'alice', program: 'cat >/dev/null', watched: false });
    for (const [user, route] of [
      ['root', 'as root'],
      ['alice', 'through the helper'],
    ]) {
      const peaks = [50, 1]
        .map((size) => payloadFile(size * MiB))
        .map((from) => async () => (await measure(['onpts', reader.number], { from, user })).peakMiB);
      report(`peak memory piping 50 MiB, ${route}`, 'piping 1 MiB', await alternately(1, ...peaks), 1.2, 'MiB');
    }
  },

  async waiting() {
    await grant('alice');
    const from = payloadFile(MiB);
    for (const [user, route] of [
      ['root', 'as root'],
      ['alice', 'through the helper'],
    ]) {
      const cpuWaiting = (seconds) => async () => {
        const reader = await Reader.start({ user, held: true, watched: false });
        const { cpuMs } = await measure(['onpts', '--timeout', seconds, reader.number], { from, user, status: 3 });
        assert.equal(statSync(join(reader.directory, 'out')).size, 0);
        return cpuMs;
      };
      const [long, short] = await alternately(3, cpuWaiting(11), cpuWaiting(1));
      report(`CPU in 10 s on a stuck reader, ${route}`, 'one core', [long - short, 10_000], 0.02);
    }
  },

  async fleet() {
    const ssh = await sshCommand();
    await Reader.start();
    const hosts = Array.from({ length: 20 }, (_, index) => `host${index}`);
    const ours = timeOf(['onpts', 'list', '-H', hosts.join()], { env: { ONPTS_SSH: ssh } });
    const plain = timeOf([
      'sh',
      '-c',
      `printf '%s\\n' ${hosts.join(' ')} | xargs -P ${HOSTS_AT_ONCE} -I HOST ${ssh} HOST true`,
    ]);
    report(
      '`onpts list` on 20 hosts',
      `\`ssh HOST true\`, ${HOSTS_AT_ONCE} at a time`,
      await alternately(9, ours, plain),
      1.5,
    );
  },
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(ROWS);
for (const key of chosen) assert.ok(key in ROWS, `The rows are: ${Object.keys(ROWS).join(', ')}`);
console.log(`${cpus().length} cores of ${cpus()[0].model}, Linux ${release()}, Node ${process.version}\n`);
console.log('| Work | Median | Beside | Median | Ratio | Target |\n|---|--:|---|--:|--:|---|');
for (const key of chosen) await ROWS[key]().finally(cleanUp);
process.exit();
