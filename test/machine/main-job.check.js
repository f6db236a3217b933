// The main job among the machine's own processes. Mounts, accounts and terminals are the sandbox's.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readlinkSync } from 'node:fs';
import { occupiedReader } from '../contract/linux-world.js';
import { afterTest } from '../support/cleanup.js';
import { assertMainJob } from '../support/main-job.js';
import { fails, run, succeeds } from '../support/run.js';
import { privileged, PROJECT, SANDBOX } from '../support/sandbox.js';

privileged("the packed product among the machine's own processes", ['npm', 'sudo', 'cc'], function () {
  this.timeout(300_000);
  const prefix = `${SANDBOX}/packed`;
  const command = `${prefix}/bin/onpts`;

  before(async () => {
    assert.equal(readlinkSync('/proc/self/ns/pid'), process.env.ONPTS_MACHINE_PROCESSES);
    mkdirSync(prefix);
    const npm = (...args) =>
      succeeds(
        run(['npm', ...args], { cwd: prefix, env: { ...process.env, npm_config_cache: `${SANDBOX}/npm-cache` } }),
      );
    await npm('pack', '--ignore-scripts', PROJECT);
    await npm('install', '--global', '--prefix', prefix, '--no-audit', `./${readdirSync(prefix)[0]}`);
  });

  beforeEach(async () => {
    afterTest(() => succeeds(run([command, 'setup', '--remove'])));
    await succeeds(run([command, 'setup', '--user', 'alice']));
    assert.ok(existsSync('/opt/onpts/koffi.node'));
  });

  it("runs a granted user's command in a real bash, and passes her doctor", async () => {
    assert.match(await assertMainJob([command], 'alice'), /ok +route helper/);
  });

  it('refuses a root process that holds the slave, by its pid', async () => {
    const reader = await occupiedReader({ user: 'alice' }, { link: 'holder', uids: [0, 0, 0, 0] });
    const reason = new RegExp(`^Permission denied.*process ${reader.occupantPid} .*holds the terminal open`);
    await fails(run([command, reader.number, 'secret'], { user: 'alice' }), 1, reason);
    await reader.assertReceived('');
  });
});
