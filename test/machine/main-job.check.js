// The main job among the machine's own processes. Mounts, accounts and terminals are the sandbox's.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { occupiedReader } from '../contract/linux-world.js';
import { afterTest } from '../support/cleanup.js';
import { makeRootsAlone } from '../support/installation.js';
import { assertMainJob } from '../support/main-job.js';
import { fails, run, succeeds } from '../support/run.js';
import { conda, needing, privileged, PROJECT, SANDBOX } from '../support/sandbox.js';

const NODE_20 = conda('nodejs-20', 'node');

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

  needing(NODE_20).it("does so too with conda-forge's Node 20, which refuses seteuid", async () => {
    await makeRootsAlone(NODE_20);
    await succeeds(run([NODE_20, command, 'setup']));
    assert.ok(readFileSync('/opt/onpts/helper', 'utf8').includes(NODE_20));
    assert.match(await assertMainJob([NODE_20, command], 'alice'), /ok +route helper/);
  });

  it('refuses a root process that holds the slave, by its pid', async () => {
    const reader = await occupiedReader({ user: 'alice' }, { link: 'holder', uids: [0, 0, 0, 0] });
    const reason = new RegExp(`^Permission denied.*process ${reader.occupantPid} .*holds the terminal open`);
    await fails(run([command, reader.number, 'secret'], { user: 'alice' }), 1, reason);
    await reader.assertReceived('');
  });
});
