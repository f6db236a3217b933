// Over a distance, time goes on round trips. TRACE=1 shows the requests in each.
import assert from 'node:assert/strict';
import { tmux } from '../support/emulators.js';
import { arbitraryBytes, KiB } from '../support/payload.js';
import { countRoundTrips } from '../support/round-trips.js';
import { bash, grant } from '../support/run.js';
import { needing, privileged, sudoRule } from '../support/sandbox.js';
import { Reader, SHELLS, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

/** The most round trips after the login. docs/fleet.md gives the same numbers. */
const ROUTES = {
  root: { send: 99, list: 99, run: 99, needs: [], login: 'root', prepare: () => ({ user: 'alice' }) },
  helper: {
    send: 99,
    list: 99,
    run: 99,
    needs: ['sudo'],
    prepare: async () => (await grant('alice'), { user: 'alice' }),
  },
  sudo: {
    ...{ send: 99, list: 99, run: 99, needs: ['sudo'] },
    prepare: () => (sudoRule('alice ALL = (root) NOPASSWD: ALL'), { user: 'alice' }),
  },
  master: { send: 99, list: 99, run: 99, needs: ['tmux'], prepare: () => ({ emulator: tmux('alice') }) },
  tmux: { send: 99, run: 99, needs: ['tmux'], via: ['--via', 'tmux'], prepare: () => ({ emulator: tmux('alice') }) },
};

async function takesAtMost(most, args, options) {
  const { status, stdout, stderr, roundTrips, trace } = await countRoundTrips(args, options);
  if (process.env.TRACE) console.log(`${trace}= ${roundTrips} round trips`);
  assert.equal(status, 0, stderr || stdout);
  assert.ok(roundTrips > 0 && roundTrips <= most, `${roundTrips} round trips:\n${trace}`);
  return JSON.parse(stdout);
}

privileged('round trips', [], () => {
  for (const [route, { send, list, run, needs, login = 'alice', via = [], prepare }] of Object.entries(ROUTES)) {
    needing(...needs).describe(`by ${route}`, () => {
      const options = ['--json', '-H', `${login}@far`];

      it(`a short send takes at most ${send}, however many processes run`, async () => {
        const reader = await Reader.start(await prepare());
        const crowd = bash('for i in $(seq 100); do sleep 600 & done; echo started; wait');
        await until(() => crowd.output.stdout);
        const { results } = await takesAtMost(send, [...options, ...via, reader.number, 'text']);
        assert.equal(results[0].route, route);
        await reader.assertReceived('text\n');
      });

      if (list)
        it(`list takes at most ${list}`, async () => {
          const { name } = await Reader.start(await prepare());
          assert.equal((await takesAtMost(list, ['list', ...options]))[0].name, name);
        });

      it(`run takes at most ${run}`, async () => {
        const shell = await Terminal.running(SHELLS.bash, await prepare());
        await shell.shows('ready>');
        const { results } = await takesAtMost(run, ['run', ...options, ...via, shell.number, 'echo ran']);
        assert.equal(results[0].stdout, 'ran\n');
      });
    });
  }

  it('100 KiB from root take at most 999', async () => {
    const reader = await Reader.start();
    await takesAtMost(999, ['--json', '-H', 'far', reader.number], { input: arbitraryBytes(100 * KiB) });
    await reader.assertReceived(arbitraryBytes(100 * KiB));
  });
});
