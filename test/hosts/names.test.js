import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { foldNames } from '../../src/operations/shared/hosts/fold.ts';
import { listHosts } from '../../src/operations/shared/hosts/host-list.ts';
import { scratchDirectory } from '../support/sandbox.js';

const hostsOf = (host) => listHosts(host, {});

function fileOf(content) {
  const path = join(scratchDirectory(), 'hosts');
  writeFileSync(path, content);
  return `@${path}`;
}

describe('a list of hosts', () => {
  for (const [given, names] of [
    ['web[08-11],db[1,3]', 'web08 web09 web10 web11 db1 db3'],
    ['n[9-10],n[098-100]', 'n9 n10 n098 n099 n100'],
    ['root@r[1-2]n[0-1].example', 'root@r1n0.example root@r1n1.example root@r2n0.example root@r2n1.example'],
    ['10.0.0.[1-2]', '10.0.0.1 10.0.0.2'],
    ['[::1],me@[fe80::1%eth0],ssh://[::1]:22,::2', '[::1] me@[fe80::1%eth0] ssh://[::1]:22 ::2'],
    [['b,a', 'a[1]', 'b'], 'b a a1'],
  ]) {
    it(`expands ${given}`, async () => assert.equal((await hostsOf(given)).join(' '), names));
  }

  for (const [given, message] of [
    ['web[3-1]', /"web\[3-1\]" is not a host name: the range 3-1 runs backwards/],
    ['web[1-003]', /padded differently/],
    ['web[1-3', /brackets do not pair up/],
    ['web[[1]]', /brackets do not pair up/],
    ['web[01:12]', /as in web\[01-12,15\]/],
    ['web[]', /as in web/],
    ['web[1,]', /as in web/],
    ['a,,b', /"" is not a host name/],
    ['-o[1-2]', /is not a host name/],
    [[], /is not a host name/],
    [[7], /must be given as strings/],
    ['@/nonexistent', /Cannot read the file "\/nonexistent" \(ENOENT\)/],
    ['@/dev/zero', /too large/],
  ]) {
    it(`refuses ${JSON.stringify(given)}`, () => assert.rejects(hostsOf(given), { code: 'USAGE', message }));
  }

  it('takes 10,000 hosts, and refuses more without making their names', async () => {
    assert.equal((await hostsOf('n[1-10000],n[1-5]')).length, 10_000);
    for (const given of ['n[1-10000],other', 'n[0-999999999999999]', 'a[1-9999]b[1-9999]c[1-9999]'])
      await assert.rejects(hostsOf(given), { message: /more than 10,000 hosts/ });
  });
});

describe('a file of hosts', () => {
  const TEXT = '# Zürich\nweb[01-02]  # the front\n\ndb[1,3], cache\n[::1]\n';
  const NAMES = ['web01', 'web02', 'db1', 'db3', 'cache', '[::1]'];
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);

  for (const [way, content] of Object.entries({
    'as UTF-8': TEXT,
    'with a byte-order mark and CRLF': `\ufeff${TEXT.replaceAll('\n', '\r\n')}`,
    'with CR alone': TEXT.replaceAll('\n', '\r'),
    'with no last line feed': TEXT.trim(),
    'with the Ctrl-Z of DOS': `${TEXT}\x1a`,
    'by PowerShell': utf16(`\ufeff${TEXT.replaceAll('\n', '\r\n')}`),
    'as UTF-16BE with no mark': utf16(TEXT).swap16(),
    'as UTF-32': utf32(`\ufeff${TEXT}`),
    'in a code page': Buffer.from(TEXT, 'latin1'),
    'with the line ends of Unicode': TEXT.replace('\n', '\u2028').replace('\n', '\x85'),
    'as UTF-8, and added to in a code page': Buffer.from(`\xef\xbb\xbf${TEXT}`, 'latin1'),
    'from a web page': TEXT.replaceAll(' ', '\u00a0').replace('cache', 'cache\u200b'),
    'with tabs, and spaces in brackets': '\tweb[01-02]\t\tdb[1, 3]\tcache [::1] \n',
    'by a spreadsheet': '"# hosts, all",,\r\nweb[01-02],,\r\n,,\r\n"db[1,3]",cache,[::1]\r\n',
    'by a spreadsheet with semicolons': 'sep=;\r\nweb[01-02];;\r\n;;\r\ndb[1,3];cache;[::1]\r\n',
  })) {
    it(`gives the same hosts when it is saved ${way}`, async () =>
      assert.deepEqual(await hostsOf(fileOf(content)), NAMES));
  }

  it('goes with other names and files', async () => {
    assert.deepEqual(await hostsOf([`a,${fileOf('b')}`, fileOf('a c')]), ['a', 'b', 'c']);
  });

  for (const [content, message] of [
    ['a\r\n\r\nb web[2-1]\r\n', /hosts", line 3: "web\[2-1\]" is not a host name/],
    ['a\n;old\n', /line 2: ";old" is not a host name/],
    ['a; retired\n', /line 1: "a;" is not a host name/],
    ['a\n@other\n', /line 2: "@other" is not a host name/],
    ['a\x1b[2Jb\n', /line 1: "a\\x1b\[2Jb" is not a host name/],
    ['# none\n', /names no host/],
    ['\x7fELF\0\0\x01\x02\x03', /line 1: "\\x7fELF.*" is not a host name/],
  ]) {
    it(`refuses ${JSON.stringify(content)}`, () => assert.rejects(hostsOf(fileOf(content)), { message }));
  }
});

describe('folded names', () => {
  for (const [names, folded] of [
    ['web03 web01 db1 web02 web05', 'web[01-03,05],db1'],
    ['n9 n10 n09 n1', 'n[1,9,09-10]'],
    ['r1n1 r1n2 r2n1 r2n2', 'r[1-2]n[1-2]'],
    ['web1.dc2.example web2.dc2.example', 'web[1-2].dc2.example'],
    ['[::1] [::2] plain', '[::1],[::2],plain'],
  ]) {
    it(`are ${folded}`, () => assert.equal(foldNames(names.split(' ')), folded));
  }

  it('expand to the names that were folded', async () => {
    const name = fc.stringMatching(/^[ab][019]{0,3}(-[019]{1,2})?$/);
    const property = fc.asyncProperty(fc.uniqueArray(name, { minLength: 1, size: 'medium' }), async (names) =>
      assert.deepEqual((await hostsOf(foldNames(names))).sort(), names.toSorted()),
    );
    await fc.assert(property);
  });
});
