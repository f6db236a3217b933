// Processes whose terminal is not evident: they hold it as /dev/tty, or their descriptors cannot be seen.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { send } from '../../src/operations/send/send.ts';
import { localHost } from '../../src/hosts/local.ts';
import { afterTest } from '../support/cleanup.js';
import { grantForSuite } from '../support/installation.js';
import { fails, grant, json, run, succeeds, succeedsQuietly } from '../support/run.js';
import { as, compiled, environmentOf, privileged, SANDBOX } from '../support/sandbox.js';
import { kill, processes, Reader, Terminal } from '../support/terminal.js';
import { sleep, until } from '../support/until.js';

/** The start of a process is known to a hundredth of a second. */
const TICK_MS = 10;
const OWN_DEVPTS = `unshare --mount sh -c 'mount -t devpts -o newinstance devpts /dev/pts; exec "$@"' sh`;

const alice = (args, before = []) => run([...before, ...as('alice', ['onpts', ...args])]);
const withoutGetfd = () => [compiled('test/support/without-getfd.c')];

/** A session of that user's leaves `command` behind, with no tie to the terminal but /dev/tty. Gives its pid. */
async function leaveBehind(terminal, user, command = 'sleep 600', name = 'sleep') {
  const before = new Set(processes().map(({ pid }) => pid));
  const script = `setsid -f ${command} </dev/tty >/dev/null 2>&1; read _`;
  const { leader } = terminal.start(as(user, ['sh', '-c', script]), { cwd: SANDBOX, env: environmentOf(user) });
  const { pid } = await until(() => processes().find(({ pid, command }) => command === name && !before.has(pid)));
  afterTest(() => kill(pid));
  terminal.press('\n');
  await once(leader, 'exit');
  await sleep(2 * TICK_MS);
  return pid;
}

/** A shell of alice's on a terminal where a session of root's has been. */
async function afterRootsSession(command) {
  const terminal = await Terminal.empty({ owner: 'alice' });
  const pid = await leaveBehind(terminal, 'root', command);
  terminal.start(as('alice', ['sh', '-c', 'mesg n; echo started; exec sleep 601']), { env: environmentOf('alice') });
  await terminal.shows('started');
  return [terminal, pid];
}

async function assertRefused(terminal, pid, tie, before) {
  await fails(alice([terminal.number, 'secret'], before), 1, new RegExp(`^Permission denied.*process ${pid} .*${tie}`));
  await (terminal instanceof Reader ? terminal.assertReceived('') : terminal.assertNeverShows('secret'));
}

async function assertBlindSpot(terminal, pid, before = []) {
  const ofAlice = await json(alice(['show', '--json', terminal.number], before));
  const ofRoot = await json(run([...before, 'onpts', 'show', '--json', terminal.number]));
  assert.equal(ofAlice.allowed, true);
  for (const { blindSpots } of [ofAlice, ofRoot]) assert.ok(blindSpots.some((spot) => spot.pid === pid));
}

privileged('a holder whose terminal is not evident', ['sudo', 'cc', 'mesg'], () => {
  grantForSuite('alice');

  it('counts if root kept /dev/tty from an earlier session, just before hers and despite "mesg n"', async () => {
    const other = await Reader.start({ user: 'alice' });
    await assertRefused(...(await afterRootsSession()), 'holds the terminal open');
    await succeedsQuietly(alice([other.number, 'text']));
    await other.assertReceived('text\n');
  });

  it('is a blind spot if that holder has since mounted a devpts of its own', async () => {
    const other = await Reader.start({ user: 'alice' });
    const [terminal, pid] = await afterRootsSession(`${OWN_DEVPTS} sleep 600`);
    await assertBlindSpot(terminal, pid);
    const { blindSpots } = await json(alice(['show', '--json', other.number]));
    assert.deepEqual(blindSpots, []);
  });

  it("counts if root's holder with a devpts of its own is younger than the session", async () => {
    const before = `setsid -f ${OWN_DEVPTS} sleep 602 </dev/tty >/dev/null 2>&1`;
    const reader = await Reader.start({ user: 'alice', before });
    const { pid } = await until(() => processes().find(({ args }) => args.startsWith('sleep 602')));
    afterTest(() => kill(pid));
    await assertRefused(reader, pid, "started after the terminal's session");
  });

  it('counts if statx is refused by a seccomp filter, and root holds the terminal', async () => {
    const withoutStatx = [compiled('test/policy/without-statx.c')];
    const [held, free] = [await Reader.start({ user: 'alice' }), await Reader.start({ user: 'alice' })];
    const holder = run(['perl', '-e', `$| = 1; sysopen T, '${held.path}', 0402; print 'open'; sleep 600`]);
    await until(() => holder.output.stdout);
    await assertRefused(held, holder.child.pid, 'holds the terminal open', withoutStatx);
    const agent = run([...withoutStatx, 'onpts-agent', '--as', 'alice', held.number, 'secret']);
    await fails(agent, 1, /holds the terminal open/);
    await succeedsQuietly(alice([free.number, 'text'], withoutStatx));
    await free.assertReceived('text\n');
  });

  describe('without pidfd_getfd', () => {
    it("is a blind spot if it is bob's, which show and doctor name", async () => {
      const reader = await Reader.start({ user: 'alice' });
      const bobs = await Terminal.empty({ owner: 'bob' });
      const pid = await leaveBehind(bobs, 'bob');
      bobs.hangUp();
      await succeedsQuietly(alice([reader.number, 'text'], withoutGetfd()));
      await reader.assertReceived('text\n');
      await assertBlindSpot(reader, pid, withoutGetfd());
      assert.match(
        await succeeds(alice(['doctor'], withoutGetfd())),
        new RegExp(`warning +processes .*${pid} \\(sleep\\)`),
      );
    });

    it("counts if it is root's, but only on terminals whose session is older", async () => {
      const older = await Reader.start({ user: 'alice' });
      const pid = await leaveBehind(await Terminal.empty(), 'root');
      const younger = await Reader.start({ user: 'alice' });
      await assertRefused(older, pid, "started after the terminal's session", withoutGetfd());
      await assertBlindSpot(younger, pid, withoutGetfd());
    });

    it("does not count if it is root's pager on another terminal", async () => {
      const reader = await Reader.start({ user: 'alice' });
      const roots = await Terminal.running(['sh', '-c', 'exec 3</dev/tty; echo open; exec sleep 600']);
      await roots.shows('open');
      await succeedsQuietly(alice([reader.number, 'text'], withoutGetfd()));
      await reader.assertReceived('text\n');
    });
  });

  it('is a blind spot if its descriptors are withheld from root and it is older than the session, and counts if younger', async () => {
    // Root without this capability is not shown the descriptors of one that has it.
    const blinded = (args) => run(['setpriv', '--bounding-set=-sys_ptrace', 'onpts', '--as', 'alice', ...args]);
    const older = run(['sleep', 603]);
    await sleep(2 * TICK_MS);
    const reader = await Reader.start({ user: 'alice' });
    await succeedsQuietly(blinded([reader.number, 'text']));
    const { blindSpots } = await json(blinded(['show', '--json', reader.number]));
    assert.ok(blindSpots.some(({ pid }) => pid === older.child.pid));

    const { pid } = run(['sleep', 604]).child;
    await fails(blinded([reader.number, 'secret']), 1, new RegExp(`process ${pid} .*hides its descriptors`));
    await reader.assertReceived('text\n');
  });
});

privileged("a stranger's large process", ['sudo', 'cc'], () => {
  /** Types as alice, and gives the number of files that the scan was answered about. */
  async function answersForSend(reader) {
    const host = await localHost(true);
    let answers = 0;
    const counting =
      (call) =>
      (...args) =>
        call(...args).then((files) => ((answers += files.length), files));
    const reach = async () => ({
      ...host,
      readFiles: counting(host.readFiles),
      statDevices: counting(host.statDevices),
    });
    await send(reader.name, '', { as: 'alice', dryRun: true, reach });
    return answers;
  }

  it('with 200 threads, 900 descriptors of his terminal and no first thread costs no more than its size', async () => {
    await grant('alice');
    const reader = await Reader.start({ user: 'alice' });
    const bobs = await Terminal.running([compiled('test/policy/many-threads.c')], { user: 'bob' });
    await until(() => /\) Z/.test(readFileSync(`/proc/${bobs.leader.pid}/stat`, 'utf8')));
    afterTest(() => kill(bobs.leader.pid));
    await succeedsQuietly(alice([reader.number, 'helper']));
    await succeedsQuietly(run(['onpts-agent', '--as', 'alice', reader.number, 'agent']));
    // Each thread's own list would make 180,000.
    assert.ok((await answersForSend(reader)) < 20_000);
    await reader.assertReceived('helper\nagent\n');
  });

  it('with 3,000 descriptors of /dev/tty does not use up ours', async () => {
    const reader = await Reader.start({ user: 'alice' });
    const script = '$| = 1; sysopen $t[$_], "/dev/tty", 0 or die for 1 .. 3000; print "open"; sleep 600';
    const bobs = await Terminal.running(['prlimit', '--nofile=4096', 'perl', '-e', script], { user: 'bob' });
    await bobs.shows('open');
    await succeedsQuietly(run(['prlimit', '--nofile=512', 'onpts', '--as', 'alice', reader.number, 'text']));
    await reader.assertReceived('text\n');
  });
});
