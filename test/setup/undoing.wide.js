// A setup that cannot finish changes nothing.
import assert from 'node:assert/strict';
import { appendFileSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { assertTypes, removeAfterEachTest, setup, snapshot } from '../support/installation.js';
import { fails, run, succeeds } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';
import { until } from '../support/until.js';

const assertNothingInstalled = () =>
  assert.deepEqual([['/opt/onpts', '/etc/sudoers.onpts'].filter(existsSync), readdirSync('/etc/sudoers.d')], [[], []]);

/** Runs setup in a mount namespace of its own, after a shell script. */
const setupAfter = (script, ...args) =>
  run(['unshare', '--mount', 'sh', '-ec', `${script}; exec onpts setup "$@"`, 'sh', ...args]);

/** A command for `setupAfter` that puts a script in a program's place. It finds the real one as $real. */
function replacing(program, script) {
  const directory = scratchDirectory();
  writeFileSync(`${directory}/fake`, `#!/bin/sh\nreal=${directory}/${program}\n${script}\n`, { mode: 0o755 });
  return `cp -p $(command -v ${program}) ${directory}; mount --bind ${directory}/fake $(command -v ${program})`;
}

privileged('setup', ['sudo', 'visudo'], () => {
  removeAfterEachTest();

  describe('leaves the machine as it found it', () => {
    const hiding = (directory, name) => {
      const layer = scratchDirectory();
      const options = `lowerdir=${directory},upperdir=${layer}/upper,workdir=${layer}/work`;
      return `mkdir ${layer}/upper ${layer}/work; mount -t overlay -o ${options} overlay ${directory}; rm ${directory}/${name}`;
    };

    for (const [title, script, message] of [
      [
        'visudo rejects the rule',
        () => replacing('visudo', 'echo syntax error; exit 1'),
        /visudo rejects.*syntax error/,
      ],
      ['there is no visudo', () => hiding('/usr/sbin', 'visudo'), /there is no visudo/],
      ['there is no sudo', () => hiding('/usr/bin', 'sudo'), /there is no sudo.*\nInstall sudo/],
      [
        'the helper does not start',
        () => replacing('setsid', 'echo out of order >&2; exit 1'),
        /does not start.*out of order/,
      ],
      ['the rule cannot be written', () => 'mount --bind -o ro /etc/sudoers.d /etc/sudoers.d', /Cannot change .*EROFS/],
      [
        'sudo refuses the user',
        () => replacing('sudo', 'echo sudo: a password is required >&2; exit 1'),
        /sudo refuses bob/,
      ],
    ]) {
      it(`when ${title}, at the first run and at an upgrade`, async () => {
        const assertUnchanged = async () => {
          const before = await snapshot();
          await fails(setupAfter(script(), '--user', 'bob'), 1, message);
          assert.equal(await snapshot(), before);
        };
        await assertUnchanged();
        await succeeds(setup('--user', 'alice'));
        appendFileSync('/opt/onpts/helper.cjs', '// of another release');
        writeFileSync('/opt/onpts/stale', '');
        await assertUnchanged();
      });
    }

    /** Resolves once setup has written its files and waits for sudo. */
    async function halfWay() {
      const mark = `${scratchDirectory()}/mark`;
      const stalled = replacing('sudo', `[ "$1" = -V ] && exit; : >${mark}; while [ -e ${mark} ]; do sleep 0.1; done`);
      const running = setupAfter(stalled, '--user', 'bob');
      await until(() => existsSync(mark));
      return { running };
    }

    it('when it is interrupted', async () => {
      const { running } = await halfWay();
      running.child.kill('SIGINT');
      await fails(running, 1, /Interrupted/);
      assertNothingInstalled();
    });

    it('or, when it is killed, leaves a sudo that works and drafts that the next run clears', async () => {
      await succeeds(setup('--user', 'alice'));
      const { running } = await halfWay();
      running.child.kill('SIGKILL');
      await running;
      await succeeds(run(['visudo', '-c']));
      await assertTypes('alice');
      assert.equal(readdirSync('/etc/sudoers.d').length, 2);
      await succeeds(setup());
      assert.deepEqual(readdirSync('/etc/sudoers.d'), ['zzz-onpts']);
    });
  });
});
