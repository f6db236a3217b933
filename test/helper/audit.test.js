import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { createBackend } from '../../src/backends/linux/index.ts';
import { ILLUMOS } from '../../src/backends/platforms.ts';
import { encodeGreeting, encodeRequest } from '../../src/helper/protocol.ts';
import { localHost } from '../../src/hosts/local.ts';
import { launcherText } from '../../src/setup/launcher.ts';
import { afterTest } from '../support/cleanup.js';
import { tmux } from '../support/emulators.js';
import { grantForSuite } from '../support/installation.js';
import { bash, fails, grant, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { needing, privileged, PROJECT, SANDBOX, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { Reader } from '../support/terminal.js';
import { until } from '../support/until.js';

const alice = (args, options) => onpts(args, { user: 'alice', ...options });
const syslog = () => readFileSync(`${SANDBOX}/syslog`, 'utf8');

/** Resolves to the records from now on, once there are that many. */
function records() {
  const start = syslog().length;
  const sofar = () =>
    [
      ...syslog()
        .slice(start)
        .matchAll(/^<37>onpts: user=alice uid=\d+ (.*)\n/gm),
    ].map(([, rest]) => rest);
  return (count) =>
    until(
      () => sofar().length >= count && sofar(),
      () => `${count} records in ${sofar()}`,
    );
}

function withoutSyslog() {
  renameSync('/dev/log', '/dev/log.away');
  afterTest(() => renameSync('/dev/log.away', '/dev/log'));
}

/** All that a caller writes to the helper for a send, for one who does without the command. */
async function opening(name) {
  const { identity = '' } = (await createBackend(await localHost(true)).naming.find(name)) ?? {};
  return Buffer.concat([encodeGreeting(), encodeRequest({ id: 0, kind: 'open', opening: { name, identity } })]);
}

privileged('the audit record', ['sudo', 'perl'], () => {
  grantForSuite('alice');

  it("tells of sends and refusals, and the text reaches neither sudo's log nor ours", async () => {
    const logs = scratchDirectory();
    sudoRule(`Defaults log_input, log_output, iolog_dir=${logs}/io, logfile=${logs}/sudo.log, !compress_io`);
    const [own, roots, written] = [await Reader.start({ user: 'alice' }), await Reader.start(), records()];
    await succeedsQuietly(alice([own.number, 'hunter2'], { input: 'hunter3' }));
    await fails(alice([roots.number, 'hunter4']), 1, /^Permission denied/);

    const [start, end, refusal] = await written(3);
    assert.deepEqual(
      [start, end],
      [`terminal=${own.name} verdict=allowed`, `terminal=${own.name} bytes=15 verdict=allowed`],
    );
    assert.match(refusal, new RegExp(`^terminal=${roots.name} bytes=0 verdict=refused refusal={"rule":"owner"`));
    assert.match(readFileSync(`${logs}/sudo.log`, 'utf8'), /COMMAND=\/opt\/onpts\/helper/);
    assert.equal((await run(['grep', '-r', 'hunter', logs, `${SANDBOX}/syslog`])).status, 1);
  });

  it('stands while a pipe is held open, and gets its count though the caller is killed', async () => {
    const [reader, written] = [await Reader.start({ user: 'alice' }), records()];
    const sending = alice([reader.number, 'text'], { input: 'open' });
    await reader.receives('text\n');
    assert.deepEqual(await written(1), [`terminal=${reader.name} verdict=allowed`]);
    sending.child.kill('SIGKILL');
    assert.match((await written(2))[1], /bytes=5 verdict=allowed error=INTERRUPTED/);
  });

  it('is valid JSON whatever the name of the process that causes a refusal', async () => {
    const [reader, written] = [await Reader.start({ user: 'alice' }), records()];
    const script = `$| = 1; $0 = "a\\x7fb\\xc2\\x9b\\n\\"\\\\"; sysopen T, '${reader.path}', 0402; print 'open'; sleep 600`;
    const holder = run(['perl', '-e', script]);
    await until(() => holder.output.stdout);
    await fails(alice([reader.number, 'secret']), 1, /^Permission denied/);
    const [, refusal] = /refusal=([ -~]*)$/.exec((await written(1))[0]);
    assert.equal(JSON.parse(refusal).command, 'a\x7fb\x9b\n"\\');
    await reader.assertReceived('');
  });

  it('gives no verdict for a terminal that does not exist', async () => {
    const written = records();
    const helper = run(['sudo', '-n', '/opt/onpts/helper'], { user: 'alice', input: 'open' });
    helper.child.stdin.write(await opening('pts/77'));
    assert.deepEqual(await written(1), ['terminal=pts/77 bytes=0 verdict=none error=HANGUP']);
  });

  for (const setting of [
    'ulimit -S -n 20',
    'ulimit -n 20',
    'ulimit -S -f 0 -d 40000',
    'umask 777; trap "" HUP INT TERM PIPE',
  ]) {
    it(`is written, or nothing is typed, after "${setting}"`, async () => {
      const [reader, written] = [await Reader.start({ user: 'alice' }), records()];
      const helper = bash(`${setting}; exec sudo -n /opt/onpts/helper`, { user: 'alice', input: 'open' });
      helper.child.stdin.write(await opening(reader.name));
      await until(() => helper.output.stdout.includes('"ready"') || helper.child.exitCode !== null);
      // Root may raise a hard limit only with CAP_SYS_RESOURCE, which some containers withhold.
      if (setting === 'ulimit -n 20' && helper.child.exitCode !== null) return reader.assertReceived('');
      helper.child.stdin.write(encodeRequest({ id: 0, kind: 'text', bytes: Buffer.from('text') }));
      await until(
        () => helper.output.stdout.includes('"next"'),
        () => JSON.stringify(helper.output),
      );
      helper.child.stdin.end(encodeRequest({ id: 0, kind: 'end' }));
      assert.match((await written(2)).join('\n'), /verdict=allowed\n.* bytes=4 verdict=allowed/);
      await reader.assertReceived('text');
    });
  }

  it('needs no logger', async () => {
    const [reader, written] = [await Reader.start({ user: 'alice' }), records()];
    const script = `mount --bind /bin/false /usr/bin/logger; exec setpriv --reuid alice --regid alice --init-groups onpts ${reader.number} text`;
    await succeedsQuietly(run(['unshare', '--mount', 'sh', '-ec', script]));
    await written(2);
    await reader.assertReceived('text\n');
  });

  needing('tmux').it(
    'keeps the helper from typing, by this route or the next, while the log listens but takes nothing',
    async () => {
      withoutSyslog();
      // A socket that is connected takes messages from its peer alone.
      const script = `socket L, AF_UNIX, SOCK_DGRAM, 0; bind L, $path = pack_sockaddr_un('/dev/log') or die;
      connect L, $path or die; $| = 1; print 'listening'; sleep 600`;
      const log = run(['perl', '-MSocket', '-e', script]);
      await until(() => log.output.stdout);
      const reader = await Reader.start({ emulator: tmux('alice') });
      await fails(
        alice([reader.number, 'text']),
        1,
        /cannot write its record to syslog \(EPERM\), so it types nothing/,
      );
      await reader.assertReceived('');
    },
  );

  it('is missed by doctor where no syslog listens, and the helper types all the same', async () => {
    assert.doesNotMatch(await succeeds(alice(['doctor'])), /warning +audit/);
    withoutSyslog();
    for (const user of ['root', 'alice'])
      assert.match(await succeeds(onpts(['doctor'], { user })), /warning +audit +No syslog listens at \/dev\/log/);
    const reader = await Reader.start({ user: 'alice' });
    await succeedsQuietly(alice([reader.number, 'text']));
    await reader.assertReceived('text\n');
  });
});

privileged('the code that runs as root', ['sudo', 'perl'], () => {
  for (const command of ['onpts', 'onpts-agent']) {
    it(`is loaded from beside the helper alone, when ${command} has installed it`, async () => {
      await grant('alice');
      await succeeds(run([command, 'setup']));
      const sprung = `${scratchDirectory()}/sprung`;
      mkdirSync('/opt/node_modules/koffi', { recursive: true });
      afterTest(() => rmSync('/opt/node_modules', { recursive: true }));
      writeFileSync('/opt/node_modules/koffi/index.js', `require('fs').writeFileSync('${sprung}', '')`);
      await succeeds(run(['chown', '-R', 'bob', '/opt/node_modules']));

      const reader = await Reader.start({ user: 'alice' });
      await succeedsQuietly(alice([reader.number, 'text']));
      await reader.assertReceived('text\n');
      assert.ok(!existsSync(sprung));

      const lines = await succeeds(bash('cd /opt/onpts; cat helper *.cjs *.pl 2>/dev/null | wc -l'));
      assert.ok(lines > 1000 && lines <= 2500, lines);
    });
  }
});

describe("each platform's helper", () => {
  const read = (name) => readFileSync(`${PROJECT}/dist/${name}`, 'utf8');
  for (const name of readdirSync(`${PROJECT}/dist`).filter((file) => /^helper\..+\.bundle\.cjs$/.test(file))) {
    it(`${name} requires only Node's own modules, and has at most 2,500 lines with all that it runs`, () => {
      const bundle = read(name);
      assert.deepEqual(bundle.match(/require\w*\((?!"node:).*/gi), null);
      const launcher = launcherText(ILLUMOS, '/opt/onpts', 'node');
      const all = bundle + read('helper.cjs') + launcher;
      assert.ok(all.split('\n').length <= 2500, `${all.split('\n').length} lines`);
    });
  }
});
