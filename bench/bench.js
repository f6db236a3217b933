// Prints the table of docs/performance.md. Arguments choose rows by their keys.
import assert from 'node:assert/strict';
import { statSync, writeFileSync } from 'node:fs';
import { cpus, release } from 'node:os';
import { join } from 'node:path';
import { LINUX } from '../src/backends/platforms.ts';
import { HELPER_SCRIPT, launcherIn } from '../src/helper/locations.ts';
import { HOSTS_AT_ONCE } from '../src/operations/shared/fleet.ts';
import { launcherText } from '../src/setup/launcher.ts';
import { dropInText } from '../src/setup/drop-in-text.ts';
import { cleanUp } from '../test/support/cleanup.js';
import { tmux } from '../test/support/emulators.js';
import { arbitraryBytes, MiB } from '../test/support/payload.js';
import { bash, grant } from '../test/support/run.js';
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
    const reader = await Reader.start({ watched: false });
    const times = await alternately(41, timeOf(['onpts', reader.number, 'x']), NODE);
    await reader.assertReceived('x\n'.repeat(41));
    report('`onpts N x` as root', '`node -e 0`', times, 1.6);
  },

  async run() {
    const shell = await Terminal.shell();
    const times = await alternately(41, timeOf(['onpts', 'run', shell.number, 'true']), NODE);
    report('`onpts run N true` as root, in bash', '`node -e 0`', times, 3);

    const peakWith = (size) => async () =>
      (await measure(['onpts', 'run', shell.number, `head -c ${size * MiB} /dev/zero`])).peakMiB;
    const [large, middling, small] = await alternately(1, ...[1024, 100, 1].map(peakWith));
    report('peak memory of `run` with 1 GiB of output', '100 MiB', [large, middling], 1.2, 'MiB');
    report('the same', '1 MiB', [large, small], undefined, 'MiB');
  },

  async routes() {
    const emulator = tmux('bob');
    const reader = await Reader.start({ emulator });
    const asBob = (...argv) => timeOf(argv, { user: 'bob' });
    const client = ['tmux', '-S', emulator.socket];
    const [master, pane, node, keys, paste] = await alternately(
      41,
      asBob('onpts', reader.number, 'x'),
      asBob('onpts', '--via', 'tmux', reader.number, 'x'),
      NODE,
      asBob(...client, 'send-keys', 'x', 'Enter'),
      asBob(...client, 'set-buffer', 'x\n', ';', 'paste-buffer', '-dr'),
    );
    assert.equal((await reader.allReceived()).toString(), 'x\nx\nx\rx\n'.repeat(41));
    report("a user's `onpts N x` by `master`, the chooser included", '`node -e 0`', [master, node], 2);
    report('the same by `tmux`', '`node -e 0`', [pane, node], 2.8);
    report('the same', '`tmux send-keys`', [pane, keys]);
    report('the same', '`tmux paste-buffer`', [pane, paste]);

    const from = payloadFile(MiB);
    const bulk = (...argv) => timeOf(argv, { user: 'bob', from });
    const [byMaster, byTmux, pasted] = await alternately(
      5,
      ...['master', 'tmux'].map((via) => bulk('onpts', '--via', via, reader.number)),
      bulk(...client, 'load-buffer', '-', ';', 'paste-buffer', '-dr'),
    );
    report("a user's 1 MiB by `master`", '`tmux paste-buffer`', [byMaster, pasted]);
    report('the same by `tmux`', '`tmux paste-buffer`', [byTmux, pasted]);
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
    report("a user's `onpts N x` by `helper`", '`node -e 0`', [ours, node], 3.5);
    report('that route with no onpts in it', '`node -e 0`', [route, node]);
  },

  async bulk() {
    const from = payloadFile(MiB);
    const ours =
      (...options) =>
      async () => {
        const reader = await Reader.start({ watched: false });
        const { wallMs } = await measure(['onpts', ...options, reader.number], { from });
        await reader.assertReceived(arbitraryBytes(MiB));
        return wallMs;
      };
    const bare = async () =>
      (await measure([compiled('bench/bare-loop.c'), (await Reader.start({ watched: false })).path], { from })).wallMs;
    const [chosen, injected, floor] = await alternately(11, ours(), ours('--via', 'root'), bare);
    report("1 MiB as root, by the chooser's route", 'a bare C loop of TIOCSTI', [chosen, floor], 0.25);
    report('1 MiB by `--via root`', 'the same loop', [injected, floor], 1.25);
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
    await Terminal.empty({ watched: false });
    const [table, json, all] = await alternately(
      15,
      timeOf(['onpts', 'list']),
      timeOf(['onpts', 'list', '--json']),
      ps,
    );
    report('`onpts list`, the same and a pty with no session', 'the same `ps`', [table, all], 1);
    report('the same with `--json`', 'the same `ps`', [json, all]);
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
    const reader = await Reader.start({ emulator: tmux('alice'), program: 'cat >/dev/null' });
    for (const via of ['root', 'helper', 'master', 'tmux']) {
      const user = via === 'root' ? 'root' : 'alice';
      const peaks = [50, 1]
        .map((size) => payloadFile(size * MiB))
        .map((from) => async () => (await measure(['onpts', '--via', via, reader.number], { from, user })).peakMiB);
      report(`peak memory piping 50 MiB by \`${via}\``, 'piping 1 MiB', await alternately(1, ...peaks), 1.2, 'MiB');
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
