// Tests of a turn that is kept. alice must have a grant.
import assert from 'node:assert/strict';
import { afterTest } from '../support/cleanup.js';
import { fails, onpts, run, succeeds } from '../support/run.js';
import { kill, processes, Reader } from '../support/terminal.js';
import { until } from '../support/until.js';

const helpers = () => processes().filter(({ args }) => args.includes('/opt/onpts/helper'));

/** Each takes the turn on alice's terminal and keeps it. It gives the words by which a waiting sender knows it. */
const HOLDERS = {
  async flock(reader) {
    const holder = run(['flock', reader.path, 'sh', '-c', 'echo locked; exec sleep 600'], { user: 'alice' });
    await until(() => holder.output.stdout);
    return `process ${holder.child.pid} \\(flock\\)`;
  },
  async 'a sender that was stopped'(reader) {
    const { child } = onpts(['-n', reader.number, '>'], { user: 'alice', input: 'open' });
    await until(() => reader.received().length > 0);
    child.kill('SIGSTOP');
    return `process ${child.pid} \\(\\S+, stopped\\)`;
  },
};

const program = `perl -e '$SIG{INT} = sub { syswrite STDOUT, "[interrupt]" }; sysread(STDIN, $_, 99) and syswrite STDOUT, $_ while 1'`;
const start = () => Reader.start({ user: 'alice', stty: 'isig', program });

export function keptTurnTest(title, user) {
  const hold = HOLDERS[title];
  it(`by ${title} is named to ${user}, and lets a lone Ctrl-C and --force go ahead`, async () => {
    const reader = await start();
    const holder = await hold(reader);
    const before = reader.received();

    const waiting = onpts([reader.number, 'waits'], { user });
    await until(() => waiting.output.stderr);
    assert.match(waiting.output.stderr, new RegExp(`^Waiting for ${holder} to finish with ${reader.name}`));
    waiting.child.kill('SIGINT');
    await fails(waiting, 1, /Interrupted/);
    await fails(onpts(['--timeout', 3, reader.number, 'gives up'], { user }), 1, new RegExp(`Timed out.*${holder}`));

    await fails(onpts(['keys', reader.number, 'C-c'], { user }), 0, new RegExp(`^Going ahead of ${holder}`));
    await until(() => reader.received().includes('[interrupt]'));
    await succeeds(onpts(['--force', reader.number, 'forced'], { user }));
    await reader.assertReceived(`${before}[interrupt]forced\n`);
  });
}

const ENDINGS = {
  '--timeout': [['--timeout', 3], () => {}, /Timed out/],
  'Ctrl-C': [[], ({ child }) => child.kill('SIGINT'), /Interrupted/],
};

export function abandonedWaitTests(title) {
  const [options, stop, message] = ENDINGS[title];
  it(`leaves no helper behind after ${title}`, async () => {
    const reader = await start();
    await HOLDERS.flock(reader);
    const sending = onpts([...options, reader.number, 'text'], { user: 'alice' });
    await until(() => helpers().some(({ command }) => command !== 'sudo'));
    stop(sending);
    await fails(sending, 1, message);
    await until(() => helpers().length === 0);
    await reader.assertReceived('');
  });

  it(`ends at ${title} though the helper answers no more`, async () => {
    const reader = await start();
    await HOLDERS.flock(reader);
    const sending = onpts([...options, reader.number, 'text'], { user: 'alice' });
    const { pid } = await until(() => helpers().find(({ args }) => /^\S*node /.test(args)));
    kill(pid, 'SIGSTOP');
    afterTest(() => kill(pid));
    stop(sending);
    await fails(sending, 1, message);
    kill(pid, 'SIGCONT');
    await until(() => helpers().length === 0);
    await reader.assertReceived('');
  });
}
