// Every record here is synthetic.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parseRequest } from '../../src/backends/hpux/headers.ts';
import { parseSlaveName } from '../../src/backends/hpux/naming.ts';
import { parseCred, parsePriv, parsePsinfo, privilegesBeyond } from '../../src/backends/illumos/records.ts';
import { parseDescriptorInfo, parseStat, parseStatus } from '../../src/backends/linux/records.ts';
import { parseAge, parseCredentials, parseRows } from '../../src/backends/shared/ps-output.ts';
import { Illumos } from '../simulation/illumos.js';

const pid = fc.integer({ min: 1, max: 4_194_304 });
const id = fc.integer({ min: 0, max: 2 ** 32 - 2 });
const ids = (length) => fc.array(id, { minLength: length, maxLength: length });
const hostileName = fc
  .array(fc.constantFrom(')', '(', ' ', '\n', 'S', '1', ') R 1 1 ', 'λ'), { maxLength: 8 })
  .map((parts) => parts.join(''));
const idSet = ([real, effective, saved, fileSystem]) => ({ real, effective, saved, fileSystem });

describe('/proc on Linux', () => {
  it('finds the fields of stat after any name', () => {
    fc.assert(
      fc.property(pid, hostileName, pid, pid, pid, fc.integer(), (self, command, parent, group, session, tty) => {
        const line = `${self} (${command}) S ${parent} ${group} ${session} ${tty} -1 4194304 1 0 0 0 0 0 0 0 20 -5 1 0 99 0\n`;
        const expected = {
          pid: self,
          command,
          parent,
          group,
          session,
          state: 'sleeping',
          ttyDevice: tty >>> 0,
          hasTerminal: tty !== 0,
          terminal: null,
          holds: [],
          foregroundGroup: null,
          started: 99,
          leaderExited: false,
        };
        assert.deepEqual(parseStat(Buffer.from(line)), expected);
      }),
    );
  });

  it('takes a process for a zombie only when its last thread has exited', () => {
    const stateWith = (threads) =>
      parseStat(Buffer.from(`7 (a) Z 1 7 7 0 -1 0 0 0 0 0 0 0 0 0 20 0 ${threads} 0 9 0\n`)).state;
    assert.deepEqual([stateWith(1), stateWith(2)], ['zombie', 'sleeping']);
  });

  const status = (uids, gids, groups, permitted) =>
    `Name:\tx\\nUid:\t0\t0\t0\t0\nUid:\t${uids.join('\t')}\nGid:\t${gids.join('\t')}\nGroups:\t${groups.join(' ')} \n` +
    `CapInh:\t${'0'.repeat(16)}\nCapPrm:\t${permitted.toString(16).padStart(16, '0')}\nCapEff:\t${'0'.repeat(16)}\n`;

  it('reads all ids, the groups and each capability from status', () => {
    fc.assert(
      fc.property(ids(4), ids(4), fc.array(id), fc.uniqueArray(fc.nat(63)), (uids, gids, groups, bits) => {
        const { extraPrivileges, ...rest } = parseStatus(
          Buffer.from(
            status(
              uids,
              gids,
              groups,
              bits.reduce((set, bit) => set | (1n << BigInt(bit)), 0n),
            ),
          ),
        );
        assert.deepEqual(rest, { uids: idSet(uids), gids: idSet(gids), groups });
        assert.equal(extraPrivileges.length, bits.filter((bit) => bit !== 35).length);
      }),
    );
  });

  it('gives nothing for a status that is cut short', () => {
    const whole = status([1, 1, 1, 1], [1, 1, 1, 1], [1], 0n);
    for (let length = 0; length < whole.length; length++)
      assert.equal(parseStatus(Buffer.from(whole.slice(0, length))), null);
  });

  it("reads a descriptor's flags in octal, and its inode and slave where they are given", () => {
    const read = (text) => parseDescriptorInfo(Buffer.from(`pos:\t0\nflags:\t0104002\nmnt_id:\t25\n${text}`));
    assert.deepEqual(read('ino:\t87\ntty-index:\t0\n'), { flags: 0o104002, inode: 87, masterOf: 0 });
    assert.deepEqual(read(''), { flags: 0o104002, inode: undefined, masterOf: undefined });
  });

  it('gives nothing for arbitrary bytes', () => {
    fc.assert(
      fc.property(fc.uint8Array({ size: 'medium' }), (bytes) => {
        const parsed = [parseStat, parseStatus, parseDescriptorInfo].map((parse) => parse(Buffer.from(bytes)));
        assert.deepEqual(parsed, [null, null, undefined]);
      }),
    );
  });
});

describe('/proc on illumos', () => {
  it('reads psinfo in both data models', () => {
    fc.assert(
      fc.property(
        fc.constantFrom(32, 64),
        pid,
        pid,
        fc.stringMatching(/^[ -~]{1,15}$/),
        fc.option(fc.nat(2 ** 18 - 1)),
        (bits, self, parent, command, minor) => {
          const kernel = new Illumos({ bits });
          const terminal = minor === null ? null : { minor };
          const entry = kernel.spawn({ pid: self, parent, command, terminal, zone: parent % 8192 });
          const ttyDevice = terminal && kernel.statusOf(terminal).device;
          assert.deepEqual(parsePsinfo(kernel.psinfo(entry)), {
            pid: self,
            parent,
            group: self,
            session: self,
            command,
            args: command,
            state: 'sleeping',
            uid: 0,
            threads: 1,
            systemCall: 3,
            ttyDevice,
            zone: parent % 8192,
          });
        },
      ),
    );
  });

  it('reads cred, with the effective id first', () => {
    fc.assert(
      fc.property(ids(6), fc.array(id), ([euid, ruid, suid, egid, rgid, sgid], groups) => {
        const record = Buffer.from(
          Uint32Array.of(euid, ruid, suid, egid, rgid, sgid, groups.length, ...(groups.length > 0 ? groups : [0]))
            .buffer,
        );
        assert.deepEqual(parseCred(record), {
          uids: { effective: euid, real: ruid, saved: suid },
          gids: { effective: egid, real: rgid, saved: sgid },
          groups,
        });
        assert.equal(parseCred(record.subarray(0, -4)), null);
      }),
    );
  });

  it('finds a privilege in any set but the limit', () => {
    for (const [set, expected] of [[33], [33], [33], []].entries()) {
      const words = Uint32Array.of(4, 2, 0, 1, 0, 1, 0, 1, 0, 1, 0);
      words[4 + 2 * set] = 0x40000000;
      assert.deepEqual(privilegesBeyond(parsePriv(Buffer.from(words.buffer)), [1, 0]), expected);
    }
  });

  it('survives arbitrary bytes, and takes no psinfo of another size', () => {
    const length = fc.oneof(fc.nat(500), fc.constantFrom(336, 416));
    fc.assert(
      fc.property(
        length.chain((size) => fc.uint8Array({ minLength: size, maxLength: size })),
        (bytes) => {
          for (const parse of [parseCred, parsePriv]) parse(Buffer.from(bytes));
          assert.equal(parsePsinfo(Buffer.from(bytes)) !== null, [336, 416].includes(bytes.length));
        },
      ),
    );
  });
});

describe('ps output', () => {
  const gap = fc.stringMatching(/^ {1,6}$/);
  const row = fc.record({
    pid,
    parent: pid,
    numbers: ids(4),
    command: fc.stringMatching(/^[!-~]([ -~]{0,20}[!-~])?$/),
    gap,
  });
  const format = (rows) => rows.map((r) => ['', r.pid, r.parent, 'S', ...r.numbers, r.command].join(r.gap)).join('\n');

  it('splits at blanks, however the columns shift', () => {
    fc.assert(
      fc.property(fc.array(row), (rows) => {
        assert.deepEqual(
          parseRows(format(rows), 5),
          rows.map((r) => ({
            pid: r.pid,
            parent: r.parent,
            state: 'sleeping',
            columns: [...r.numbers.map(String), r.command],
          })),
        );
      }),
    );
  });

  it('gives nothing at all if one line does not parse', () => {
    const bad = fc.constantFrom('  PID  PPID S', '12 1 S 0 0', 'ps: illegal option -- o', '12 x S 0 0 0 0 sh');
    fc.assert(
      fc.property(
        fc.array(row),
        bad,
        fc.array(row),
        (before, line, after) => parseRows([format(before), line, format(after)].join('\n'), 5) === null,
      ),
    );
  });

  it('reads an age in each form', () => {
    const texts = ['00:07', '21:31:09', '3-01:00:02', '-', '7', undefined];
    assert.deepEqual(texts.map(parseAge), [7, 77_469, 262_802, null, null, null]);
  });

  it('takes a zombie with blank columns, and no id that is not a number', () => {
    assert.deepEqual(parseRows(' 9 1 Z      <defunct>', 5), [{ pid: 9, parent: 1, state: 'zombie', columns: [] }]);
    for (const columns of [
      ['1', 'alice', '1', '1'],
      ['1', '1', '1', ''],
      ['1', '1', '1', '1', '20,3+'],
    ])
      assert.equal(parseCredentials(columns, 2), null);
  });
});

describe('HP-UX', () => {
  it('knows a classic slave by every spelling, and its suffix as text', () => {
    for (const name of ['ttyp0', 'ttyp00', 'ttyp000', 'ttyof', 'ttyz99'])
      for (const prefix of ['', 'pty/', '/dev/', '/dev/pty/']) assert.equal(parseSlaveName(prefix + name).name, name);
  });

  it('keeps the letter case of telnet names, and leads nowhere but to slaves', () => {
    assert.deepEqual(
      ['pts/tb', '/dev/pts/tB', '007', 'ttyd0', 'console'].map((name) => parseSlaveName(name)?.name),
      ['pts/tb', 'pts/tB', 'pts/7', undefined, undefined],
    );
    const spelling = fc
      .array(fc.constantFrom('/dev/', 'pts/', 'pty/', 'tty', 't', 'p', '3', '..', '/', '\n'))
      .map((parts) => parts.join(''));
    fc.assert(
      fc.property(spelling, (name) =>
        (parseSlaveName(name)?.paths ?? []).every((path) => /^\/dev\/(pts\/|pty\/tty|tty)\w+$/.test(path)),
      ),
    );
  });

  it('reads an ioctl number from a header only where it is certain', () => {
    const read = (...lines) => parseRequest(lines.join('\n'), 'TIOCSTI');
    assert.equal(read("#  define\tTIOCSTI _IOW('t', 114, char)\t/* simulate input */"), 0x80017472);
    assert.equal(read("#define TIOCSTI _IO('t',23)"), 0x20007417);
    for (const lines of [
      ['#define TIOCSTI (tIOC|23)'],
      ['/* \n#define TIOCSTI 0x1\n */'],
      ['#define TIOCSTI 0x1', '#define TIOCSTI 0x2'],
    ])
      assert.equal(read(...lines), undefined);
  });
});
