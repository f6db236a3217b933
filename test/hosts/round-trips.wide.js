// Over a distance, time goes on round trips. TRACE=1 shows the requests in each.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { tmux } from '../support/emulators.js';
import { arbitraryBytes, KiB } from '../support/payload.js';
import { countRoundTrips } from '../support/round-trips.js';
import { bash, grant } from '../support/run.js';
import { needing, privileged, PROJECT, sudoRule } from '../support/sandbox.js';
import { Reader, SHELLS, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

/** The counts are read from the manual, so that what it claims is what is tested. */
const MANUAL = readFileSync(`${PROJECT}/docs/fleet.md`, 'utf8');
/** On a busy machine a verdict can age once more, or a shell be late for a look. */
const SPARE_SHARE = 1 / 4;

const ROUTES = {
  root: { needs: [], login: 'root' },
  helper: { needs: ['sudo'], prepare: () => grant('alice') },
  sudo: { needs: ['sudo'], prepare: () => sudoRule('alice ALL = (root) NOPASSWD: ALL') },
  master: { needs: ['tmux'] },
  tmux: { needs: ['tmux'], via: ['--via', 'tmux'] },
};

async function takes(expected, args, options) {
  const { status, stdout, stderr, roundTrips, trace } = await countRoundTrips(args, options);
  if (process.env.TRACE) console.log(`${trace}= ${roundTrips} round trips`);
  assert.equal(status, 0, stderr || stdout);
  assert.ok(Math.abs(roundTrips - expected) <= expected * SPARE_SHARE, `${roundTrips} round trips:\n${trace}`);
  return JSON.parse(stdout);
}

privileged('round trips', [], () => {
  for (const [route, { needs, login = 'alice', via = [], prepare }] of Object.entries(ROUTES)) {
    const row = new RegExp(`^\\| \`${route}\`[^|]*\\|([ \\d]+)\\|([ \\d]+)\\|([ \\d]+)\\|$`, 'm');
    const [, send, list, run] = row.exec(MANUAL).map(Number);

    needing(...needs).describe(`by ${route}`, () => {
      const options = ['--json', '-H', `${login}@far`];
      const place = () => (needs.includes('tmux') ? { emulator: tmux('alice') } : { user: 'alice' });
      beforeEach(() => prepare?.());

      it(`a short send takes ${send}, however many processes run`, async () => {
        const reader = await Reader.start(place());
        const crowd = bash('for i in $(seq 50); do sleep 600 & done; echo started; wait');
        await until(() => crowd.output.stdout);
        const { results } = await takes(send, [...options, ...via, reader.number, 'text']);
        assert.equal(results[0].route, route);
        await reader.assertReceived('text\n');
      });

      if (list > 0)
        it(`list takes ${list}`, async () => {
          const { name } = await Reader.start(place());
          assert.equal((await takes(list, ['list', ...options]))[0].name, name);
        });

      it(`run takes ${run}`, async () => {
        const shell = await Terminal.running(SHELLS.bash, place());
        await shell.shows('ready>');
        const { results } = await takes(run, ['run', ...options, ...via, shell.number, 'echo ran']);
        assert.equal(results[0].stdout, 'ran\n');
      });
    });
  }

  // The count also depends on how promptly the reader is scheduled, so only the order of size is held.
  it('100 KiB from root take fewer than one for each burst', async () => {
    const reader = await Reader.start();
    const input = arbitraryBytes(100 * KiB);
    const { status, roundTrips, trace } = await countRoundTrips(['-H', 'far', reader.number], { input });
    if (process.env.TRACE) console.log(`${trace}= ${roundTrips} round trips`);
    assert.ok(status === 0 && roundTrips < input.length / (3 * KiB), `${roundTrips} round trips:\n${trace}`);
    await reader.assertReceived(input);
  });
});
