// The .deb on a booted Debian 13, for what no chroot has: logins by logind, the journal, run0 and user services.
import assert from 'node:assert/strict';
import { Guest } from '../guests/guest.js';
import { until } from '../support/until.js';
import { buildSystemdImage, PASSWORD, X86_64 } from './image.js';

const GIVE_UP_AFTER_MS = 150_000;

describe('a Debian 13 guest with systemd', function () {
  this.timeout(600_000).slow(120_000);
  let guest;

  async function output(user, command) {
    const login = guest.login(user, command);
    login.endInput('');
    assert.equal(await login.status, 0, login.stdout + login.stderr);
    return login.stdout;
  }

  /** An interactive login. Its `enter` runs a command there, and gives the exit status and what was printed. */
  async function logIn(user) {
    const login = guest.login(user, '', '-tt');
    // Ending the login makes the wait fail with all that the terminal has shown.
    login.shows = (pattern) => {
      const giveUp = setTimeout(() => login.stop(), GIVE_UP_AFTER_MS);
      return login.prints(pattern).finally(() => clearTimeout(giveUp));
    };
    let commands = 0;
    login.enter = async (command) => {
      const mark = ++commands;
      login.write(`echo from-$((${mark})); ${command}; echo status-${mark}=$?.\n`);
      const [, printed, status] = await login.shows(new RegExp(`from-${mark}\r\n([^]*)status-${mark}=(\\d+)\\.`));
      return { status: Number(status), printed: printed.replaceAll('\r', '') };
    };
    await login.shows(/\$ $/);
    const { printed } = await login.enter('tty; id -u');
    [, login.name, login.uid] = /\/dev\/(\S+)\n(\d+)/.exec(printed);
    return login;
  }

  /** The records of one terminal, once there are that many. Only those that root's processes wrote count. */
  async function records({ name }, count) {
    const read = async () => {
      const journal = await output('root', 'journalctl --sync; journalctl -o cat -t onpts _UID=0');
      const lines = journal.split('\n').filter((line) => line.includes(` terminal=${name} `));
      return lines.length >= count && lines;
    };
    return until(read, `${count} records of ${name}`);
  }

  before(async function () {
    this.timeout(3_600_000);
    assert.equal(process.getuid(), 0, 'Making the disk takes root: run "sudo npm run test:debian".');
    await (guest = new Guest()).boot(X86_64, buildSystemdImage);
    const facts = await output('root', 'cat /proc/1/comm /proc/sys/dev/tty/legacy_tiocsti /etc/debian_version');
    assert.match(facts, /^systemd\n0\n13\./);
    assert.doesNotMatch(await output('root', 'dpkg -i onpts.deb 2>&1 && usermod -aG onpts alice'), /^onpts:/m);
  });
  after(() => guest?.destroy());

  it('types from one ssh login into another but not into its run0, and the journal has both', async () => {
    const [sender, target] = [await logIn('alice'), await logIn('alice')];
    const typed = 'echo I am $(whoami)';
    const sent = await sender.enter(`onpts ${target.name} '${typed}'`);
    assert.equal(sent.status, 0, sent.printed);
    await target.shows(/I am alice\r/);

    target.write('run0\n');
    await target.shows(/Password: /);
    // polkit prints its prompt first, and discards what was typed when it then turns the echo off.
    await sender.enter(`until stty -aF /dev/${target.name} | grep -qw -- -echo; do sleep 0.1; done`);
    target.write(`${PASSWORD}\n`);
    await target.shows(/root@guest:\S*# /);
    assert.match((await target.enter('id -u')).printed, /^0\n/);
    const { status, printed } = await sender.enter(`onpts ${target.name} 'touch /typed-as-root'`);
    assert.match(printed, new RegExp(`Permission denied for ${target.name}: .* uid 0, .* behind a relay`));
    assert.equal(status, 1);
    assert.equal((await target.enter('test ! -e /typed-as-ro""ot')).status, 0);
    assert.doesNotMatch(target.stdout, /typed-as-root/);

    const who = `user=alice uid=${sender.uid} terminal=${target.name}`;
    const [before, after, refusal, ...more] = await records(target, 3);
    assert.deepEqual(
      [before, after, more],
      [`${who} verdict=allowed`, `${who} bytes=${typed.length + 1} verdict=allowed`, []],
    );
    assert.match(refusal, new RegExp(`^${who} bytes=0 verdict=refused .*"relay"`));
  });

  it('tells a user who has just joined the group to log in again, which works', async () => {
    const [early, target] = [await logIn('bob'), await logIn('bob')];
    const send = `onpts ${target.name} 'echo I am $(whoami)'`;
    assert.match((await early.enter(send)).printed, /has not been granted.*\n.*: sudo onpts setup --user bob\n/);
    await output('root', 'usermod -aG onpts bob');
    assert.match((await early.enter(send)).printed, /the group onpts has a grant.*\nLog in again/);
    await target.enter('true');
    assert.doesNotMatch(target.stdout, /I am/);
    await output('bob', send);
    await target.shows(/I am bob\r/);
  });

  it('types from a user service, and names the sandbox of one with PrivateTmp=yes', async () => {
    const [sender, target] = [await logIn('alice'), await logIn('alice')];
    const unit = '--user -qG -u typing -p Type=oneshot -p StandardError=truncate:$HOME/said';
    const service = (properties, text) =>
      sender.enter(`systemd-run ${unit} ${properties} onpts ${target.name} ${text}; cat said`);
    const { printed } = await service('-p PrivateTmp=yes', 'sandboxed');
    assert.match(printed, /a sandbox .*PrivateTmp=yes.*\n.*: systemctl --user edit typing.service\n/);
    // Under emulation sudo can be slow enough for a notice.
    assert.match((await service('', 'whoami')).printed, /^(Waiting for sudo.*\n)?$/);
    await target.shows(/\ralice\r/);
    assert.doesNotMatch(target.stdout, /sandboxed/);
  });

  describe("under Yama's ptrace_scope 1", () => {
    const setScope = (scope) => output('root', `echo ${scope} >/proc/sys/kernel/yama/ptrace_scope`);
    const reports = async () => (await output('root', 'dmesg')).split('\n').filter((line) => /ptrace/.test(line));
    before(() => setScope(1));
    after(() => setScope(0));

    it("leaves no line in the kernel's log, which does show a refused attempt", async () => {
      const [sender, bash, dash] = [await logIn('alice'), await logIn('alice'), await logIn('alice')];
      dash.write("PS1='dash> ' exec dash\n");
      await dash.shows(/\ndash> |\rdash> /);
      for (const [status, args] of [
        [0, `--wait ${bash.name} 'export TOKEN=x'`],
        [0, `--wait ${dash.name} 'export TOKEN=y'`],
        [0, `--when idle ${dash.name} 'echo got $TOKEN'`],
        [0, `run ${bash.name} true`],
        [0, 'list'],
        [0, `show ${dash.name}`],
        [0, 'doctor'],
        [1, `--via master ${bash.name} true`],
      ]) {
        const result = await sender.enter(`onpts ${args}`);
        assert.equal(result.status, status, `onpts ${args}: ${result.printed}`);
      }
      await dash.shows(/got y/);
      assert.deepEqual(await reports(), []);

      await sender.enter('cat /proc/$(pgrep -n -u alice -x dash)/syscall');
      await until(async () => (await reports()).some((line) => line.includes('attempted by "cat ')));
    });
  });

  it('passes doctor, as root and as a granted user', async () => {
    for (const user of ['root', 'alice'])
      assert.doesNotMatch(await output(user, 'onpts doctor'), /^(warning|failed) +(?! |route tmux)/m);
  });
});
