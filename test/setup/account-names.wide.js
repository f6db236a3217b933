import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { printable } from '../../src/core/text.ts';
import { dropInText, parseDropIn } from '../../src/setup/drop-in-text.ts';
import { granteeFor } from '../../src/setup/grantees.ts';
import { addAccount, DROP_IN, mayRunHelper, removeAfterEachTest, setup, snapshot } from '../support/installation.js';
import { fails, json, succeeds } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';

const NAMES = ['jd@corp.example', 'CORP\\jd', 'josé', "o'brien", 'ALL', 'Defaults', '%staff', 'a #0', 'a, ALL', '1001'];

privileged('the name of an account', ['sudo', 'visudo', 'cvtsudoers'], () => {
  removeAfterEachTest();

  it('is granted, listed and revoked as a directory service gives it, and grants nobody else', async function () {
    this.timeout(180_000);
    const ids = NAMES.map((name, index) => addAccount(name, 4000 + index));
    const options = NAMES.map((name) => `--user=${name}`);
    assert.deepEqual((await json(setup(...options, '--json'))).provedAs, NAMES);
    for (const id of ids) assert.ok(await mayRunHelper(id), `uid ${id}`);
    assert.ok(!(await mayRunHelper('alice')));
    assert.deepEqual(
      (await json(setup('--list', '--json'))).map(({ name }) => name),
      NAMES,
    );
    await succeeds(setup('--revoke', ...options));
    for (const id of ids) assert.ok(!(await mayRunHelper(id)), `uid ${id}`);
  });

  it('may be that of a group with a space in it', async () => {
    addAccount('jd', 4000, { group: 'domain users', members: ['bob'] });
    assert.match(await succeeds(setup('--group', 'domain users')), /Granted: the group domain users\./);
    assert.deepEqual(await Promise.all([4000, 'bob', 'alice'].map(mayRunHelper)), [true, true, false]);
  });

  it('keeps its grant when its id changes, and can lose it after the account is gone', async () => {
    addAccount('josé', 4000);
    await succeeds(setup('--user', 'josé'));
    const edit = (from, to) => writeFileSync('/etc/passwd', readFileSync('/etc/passwd', 'utf8').replace(from, to));
    edit('josé:x:4000', 'josé:x:4001');
    await succeeds(setup());
    assert.match(readFileSync(DROP_IN, 'utf8'), /^"#4001" /m);

    edit('josé:', 'other:');
    assert.match((await setup()).stderr, /names josé, which this system does not know.\n.*--revoke --user 'josé'/);
    await succeeds(setup('--revoke', '--user', 'josé'));
    assert.deepEqual(await json(setup('--list', '--json')), []);
  });

  it('must exist', async () => {
    const before = await snapshot();
    for (const name of ['alice ALL=(ALL) ALL', 'alice\nbob', 'alice,bob', '%staff', '#0', '0', '!alice', '-s', 'ALL'])
      await fails(setup(`--user=${name}`), 1, /^There is no user/);
    await fails(setup('--group', 'nonesuch'), 1, /^There is no group "nonesuch"/);
    assert.equal(await snapshot(), before);
  });

  it('can add no rule, whatever it holds', async function () {
    this.timeout(180_000);
    const file = `${scratchDirectory()}/rules`;
    const syntax = [...'"\\#%+!,:=()@*$ .-_', 'ALL', 'Defaults', 'User_Alias', 'sudoedit', 'sha256', '\\x41', '\\\\'];
    const piece = fc.oneof(
      fc.constantFrom(...syntax, ' ALL=(ALL) ALL', '#include ', 'NOPASSWD', 'CWD', 'list'),
      fc.constantFrom('\n', '\r', '\t', '\0', '\u2028', '\nALL ALL=(ALL) ALL\n'),
      fc.stringMatching(/^[a-cA-C0-2]{1,3}$/),
      fc.string({ unit: 'grapheme', maxLength: 2 }),
    );
    const name = fc
      .array(piece, { minLength: 1, maxLength: 5 })
      .map((pieces) => pieces.join(''))
      .filter((text) => text !== '');

    const property = fc.property(fc.constantFrom('user', 'group'), name, (kind, name) => {
      const grantee = granteeFor(kind, name, 4242);
      const text = dropInText('/opt/onpts/helper', '/nonexistent', [grantee]);
      writeFileSync(file, text);
      execFileSync('visudo', ['-c', '-s', '-f', file]);
      // cvtsudoers is sudo's own parser. Its LDIF has each value as it is, or in base64.
      const ldif = execFileSync('cvtsudoers', ['-b', 'dc=test', '-f', 'ldif', '-s', 'defaults', file]).toString();
      const values = (attribute) =>
        [...ldif.matchAll(new RegExp(`^${attribute}:(:?) (.*)`, 'gm'))].map(([, isEncoded, value]) =>
          isEncoded ? Buffer.from(value, 'base64').toString() : value,
        );
      const who = (kind === 'group' ? '%' : '') + ('id' in grantee ? '#4242' : name);
      assert.notEqual(who, 'ALL');
      assert.deepEqual(['sudoUser', 'sudoHost', 'sudoRunAsUser', 'sudoCommand'].map(values), [
        [who],
        ['ALL'],
        ['root'],
        ['/opt/onpts/helper ""'],
      ]);
      const grantees = [{ ...grantee, name: printable(name) }];
      assert.deepEqual(parseDropIn(text), { grantees, launcher: '/opt/onpts/helper', foreign: [] });
    });
    fc.assert(property);
  });
});
