// A grant among the rules and Defaults that a site already has, or adds later.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { localHost } from '../../src/hosts/local.ts';
import { lookUpSudoUser } from '../../src/setup/accounts.ts';
import { readSudoConfig } from '../../src/setup/sudo-config.ts';
import { applyRules, listOwnRules, rulingIn } from '../../src/setup/sudo/ruling.ts';
import { afterTest } from '../support/cleanup.js';
import {
  appendLine,
  assertTold,
  assertTypes,
  mayRunHelper,
  paste,
  removeAfterEachTest,
  setup,
  snapshot,
} from '../support/installation.js';
import { fails, json, onpts, run, succeeds } from '../support/run.js';
import { idsOf, privileged, scratchDirectory, sudoRule } from '../support/sandbox.js';
import { until } from '../support/until.js';

const doctor = async (user) => (await onpts(['doctor'], { user })).stdout;

privileged("a grant, among a site's own rules,", ['sudo', 'visudo'], () => {
  removeAfterEachTest();

  it('wins over the usual drop-ins', async () => {
    for (const name of ['wheel', '99-admins', 'zz-last']) sudoRule('%staff ALL=(ALL) ALL', name);
    assert.deepEqual((await json(setup('--user', 'alice', '--json'))).provedAs, ['alice']);
    await assertTypes('alice');
  });

  for (const setting of ['noexec', 'intercept', 'runas_default=bob', 'stay_setuid', 'requiretty', '!env_reset']) {
    it(`holds when "Defaults ${setting}" is added at the very end`, async () => {
      await succeeds(setup('--user', 'alice'));
      appendLine('/etc/sudoers', `Defaults ${setting}`);
      await assertTypes('alice');
    });
  }

  it('is not given where a later rule wins, which setup and doctor name', async () => {
    const line = appendLine('/etc/sudoers', 'alice ALL=(ALL) ALL');
    const before = await snapshot();
    const named = String.raw`/etc/sudoers:${line} \("alice ALL=\(ALL\) ALL"\)`;
    await fails(
      setup('--user', 'alice'),
      1,
      new RegExp(`${named}.*\nMove that line above line ${line - 1}.*sudo visudo`),
    );
    assert.equal(await snapshot(), before);
    assert.match(await doctor(), new RegExp(`warning +grants +${named} would override a grant to alice`));
  });

  it('is traced to the rule that came later, and sends nobody in a circle', async () => {
    await succeeds(setup('--user', 'alice'));
    assert.match(await doctor(), /ok +grants +alice; sudo runs the helper for alice/);
    const line = appendLine('/etc/sudoers', 'alice ALL=(ALL) ALL');
    const named = new RegExp(`The grant to alice is overridden by /etc/sudoers:${line} `);
    const advice = await assertTold('alice', /overridden by sudo's line "\(ALL\) ALL".*\n.* doctor$/m);
    assert.match(await paste(advice), named);
    assert.match(await doctor('alice'), /overridden by sudo's line "\(ALL\) ALL"/);

    const other = await setup('--user', 'bob');
    assert.equal(other.status, 0);
    assert.match(other.stderr, named);
    await assertTypes('bob');
  });

  it('is mended by the advice for a drop-in that sorts later still', async () => {
    sudoRule('# Operators\nUser_Alias OPS = bob, \\\n  %staff\nOPS ALL = (ALL:ALL) \\\n  ALL', 'zzzz');
    afterTest(() => rmSync('/etc/sudoers.d/zz-zzzz', { force: true }));
    const { stderr } = await fails(setup('--group', 'staff'), 1, /overridden by \/etc\/sudoers.d\/zzzz:4 /);
    await paste(stderr);
    await succeeds(setup('--group', 'staff'));
    await assertTypes('alice');
  });

  it('stands for the rest of a group when one member is overridden', async () => {
    appendLine('/etc/sudoers', 'alice ALL = ALL, !/opt/onpts/*');
    const { warnings, provedAs } = await json(setup('--everyone', '--json'));
    assert.match(warnings.join(), /The grant to alice is overridden/);
    assert.ok(provedAs.length > 0 && !provedAs.includes('alice'));
    await assertTypes('bob');
  });

  for (const [line, flag] of [
    ['Defaults!ALL stay_setuid', 'stay_setuid'],
    ['alice ALL = (ALL) NOPASSWD: NOEXEC: ALL', 'noexec'],
    ['Defaults:alice runchroot=/usr', 'runchroot'],
  ]) {
    it(`names the setting that "${line}" forces on the helper`, async () => {
      await succeeds(setup('--user', 'alice'));
      const named = new RegExp(`/etc/sudoers:${appendLine('/etc/sudoers', line)} .* turns on ${flag}`);
      assert.doesNotMatch(await assertTold('alice', new RegExp(`turns on ${flag}`)), /reinstall/i);
      await fails(setup('--user', 'alice'), 1, named);
      assert.match(await doctor(), named);
    });
  }

  it('is mended by the line that setup gives for a setting', async () => {
    appendLine('/etc/sudoers', 'Defaults!ALL stay_setuid');
    const { stderr } = await fails(setup('--user', 'alice'), 1, /turns on stay_setuid/);
    appendLine('/etc/sudoers', /with the line "(.*)"/.exec(stderr)[1]);
    await succeeds(setup('--user', 'alice'));
    await assertTypes('alice');
  });

  it("keeps the text out of a drop-in's I/O log, and warns of a rule that is later still", async () => {
    const logs = scratchDirectory();
    const isLogged = async () => (await run(['grep', '-rq', 'hunter2', logs])).status === 0;
    const logging = 'alice ALL = (ALL) NOPASSWD: LOG_INPUT: ALL';
    sudoRule(`Defaults log_stdin, iolog_dir=${logs}, !compress_io\n${logging}`, 'zz-audit');
    assert.deepEqual((await json(setup('--user', 'alice', '--json'))).warnings, []);
    await assertTypes('alice');
    assert.deepEqual(readdirSync(logs), []);

    const named = new RegExp(`reaches sudo's I/O log, since /etc/sudoers:${appendLine('/etc/sudoers', logging)} `);
    assert.match((await setup()).stderr, named);
    assert.match(await doctor(), named);
    assert.match(await doctor('alice'), /warning +grant +What alice types reaches sudo's I\/O log/);
    await assertTypes('alice');
    // sudo writes its log out as it ends, which may be after the command has.
    await until(isLogged);
  });

  it('is not given where sudo reads no drop-in', async () => {
    const rules = readFileSync('/etc/sudoers', 'utf8');
    afterTest(() => writeFileSync('/etc/sudoers', rules));
    writeFileSync('/etc/sudoers', rules.replace('@includedir', '# @includedir'));
    await fails(setup('--user', 'alice'), 1, /does not read \/etc\/sudoers.d.*\n.*"@includedir \/etc\/sudoers.d"/);
  });

  it('is overridden just when the reading of the rules says so', async function () {
    this.timeout(300_000);
    await succeeds(setup('--user', 'alice'));
    const host = await localHost(true);
    const account = await lookUpSudoUser(host, 'alice');
    const asAlice = { run: (argv) => run(argv, { user: 'alice' }) };
    const list = (...words) =>
      fc.array(fc.constantFrom(...words), { minLength: 1, maxLength: 2 }).map((chosen) => chosen.join(', '));
    const commands = [
      'ALL',
      '!ALL',
      '/bin/ls',
      '/opt/onpts/',
      '/opt/*/helper',
      '/opt/*',
      '!/opt/onpts/helper',
      'TOOLS',
    ];
    const line = fc
      .tuple(
        list('ALL', 'alice', '"alice"', '!alice', 'bob', '%staff', '!%staff', `#${idsOf('alice').uid}`, 'OPS', '!OPS'),
        list('ALL', 'ALL', 'ALL', 'elsewhere', '!elsewhere'),
        fc.constantFrom('', '(ALL)', '(ALL:ALL)', '(root)', '(bob)', '(bob, #0)', '(ALL, !root)', '(:staff)'),
        fc.constantFrom('', '', 'NOPASSWD:', 'PASSWD: SETENV:'),
        list(...commands, '/opt/onpts/helper --help'),
        fc.constantFrom('', '', ', NOPASSWD: ALL', ', (bob) ALL'),
        fc.constantFrom('', ' # ALL ALL = ALL', ' : elsewhere = ALL', ' : ALL = /opt/onpts/h*'),
      )
      .map(([users, hosts, ...rest]) => `${users} ${hosts} = ${rest.join(' ')}`);

    const outcomes = new Set();
    const property = fc.asyncProperty(fc.array(line, { minLength: 1, maxLength: 3 }), async (lines) => {
      sudoRule(
        ['User_Alias OPS = bob, %staff', 'Cmnd_Alias TOOLS = /bin/ls, /opt/onpts/*', ...lines].join('\n'),
        'zzzz',
      );
      await succeeds(run(['visudo', '-c']));
      const { entries, hostName } = (await readSudoConfig(host)).sudoers;
      const launcher = '/opt/onpts/helper';
      const holds = await mayRunHelper('alice');
      outcomes.add(holds);
      assert.equal(applyRules(entries, { account, hostName, launcher }).overriddenBy === undefined, holds);
      assert.equal(rulingIn(await listOwnRules(asAlice, 'sudo'), account, launcher).overriddenBy === undefined, holds);
    });
    await fc.assert(property, { numRuns: 60 });
    assert.equal(outcomes.size, 2);
  });
});
