// Synthetic emulators: a process of the right name that starts a terminal and gives one fixed answer at its socket.
import assert from 'node:assert/strict';
import { chmodSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { encode } from '@msgpack/msgpack';
import { read } from '../../src/operations/read/read.ts';
import { run } from '../support/run.js';
import { scratchDirectory, unprivileged } from '../support/sandbox.js';
import { until } from '../support/until.js';

const SERVER = `
import os, pty, socket, sys
server = socket.socket(socket.AF_UNIX); server.bind(sys.argv[1]); server.listen()
pid, master = pty.fork()
if pid == 0: os.execlp('sh', 'sh', '-c', 'tty; exec cat')
print(os.read(master, 99).decode(), flush=True)
for answer in sys.argv[2:]:
    client = server.accept()[0]; client.recv(65536); client.sendall(bytes.fromhex(answer)); client.close()
sys.stdin.read()`;

const fromKitty = (value) => `\x1bP@kitty-cmd${JSON.stringify(value)}\x1b\\`;
const NONSENSE = /gave an answer that onpts does not understand/;

const CASES = {
  kitty: [
    ['', /gave no answer/],
    ['HTTP/1.1 400\r\n', NONSENSE],
    [fromKitty(null), NONSENSE],
    [fromKitty({ ok: true, data: '[{"tabs":[null]}]' }), NONSENSE],
    [fromKitty({ ok: true, data: '[{"tabs":[{"windows":[{"pid":1}]}]}]' }), NONSENSE],
    [fromKitty({ ok: false, error: 'No\x1b[2J' }), /refuses remote control \(No\\x1b\[2J\)/, 'NO_SCREEN'],
    [fromKitty({ ok: true, data: '[]' }), /in no tmux, kitty or neovim of yours/, 'NO_SCREEN'],
  ],
  nvim: [
    ['', /failed \(it hung up\)/],
    ['HTTP/1.1 400\r\n', NONSENSE],
    [Buffer.of(0xc1), NONSENSE],
    [encode([1, 1, null, 'text']), NONSENSE],
    [encode([1, 7, null, []]), NONSENSE],
    [encode([1, 1, [0, 'E5108\x1b[2J\ntraceback'], null]), /failed \(E5108\\x1b\[2J\)/],
    [Buffer.concat([encode([2, 'event', []]), encode([1, 1, null, []])]), /in no tmux, kitty or neovim/, 'NO_SCREEN'],
  ],
};

unprivileged('an emulator that answers nonsense', ['/usr/bin/python3'], () => {
  for (const [name, cases] of Object.entries(CASES)) {
    it(`gives a clear error, as ${name}`, async () => {
      const directory = scratchDirectory();
      symlinkSync('/usr/bin/python3', join(directory, name));
      const answers = cases.map(([answer]) => Buffer.from(answer).toString('hex'));
      // Root trusts no socket in a directory that others may write to.
      chmodSync(directory, 0o700);
      const { output } = run([join(directory, name), '-c', SERVER, join(directory, 'socket'), ...answers], {
        input: 'open',
      });
      const [terminal] = await until(
        () => /pts\/\d+/.exec(output.stdout),
        () => output.stderr,
      );
      for (const [, message, code = 'EMULATOR_FAILED'] of cases)
        await assert.rejects(read(terminal), { code, message });
    });
  }
});
