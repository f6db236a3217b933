import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { fails, onpts, run, succeeds, succeedsQuietly } from '../support/run.js';
import { needing, privileged, scratchDirectory } from '../support/sandbox.js';
import { Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { untilEditing } from './line-editors.js';
import { knowsShell, tellsNushellsWaitsApart } from './programs.js';

privileged('--wait and --when in programs with a socket or an event loop', [], () => {
  knowsShell('nushell');
  tellsNushellsWaitsApart();

  needing('redis-server', 'redis-cli').it("waits for the server's answer in redis-cli", async () => {
    const socket = join(scratchDirectory(), 'socket');
    run(['redis-server', '--port', '0', '--unixsocket', socket, '--save', '']);
    await until(() => existsSync(socket));
    const client = await Terminal.running(['redis-cli', '-s', socket]);
    await untilEditing(client, 'socket> ');
    await succeedsQuietly(onpts(['--wait', '--enter', client.name, 'blpop jobs 1']));
    const info = await succeeds(run(['redis-cli', '-s', socket, 'info', 'everything']));
    assert.match(info, /blocked_clients:0[^]*cmdstat_blpop:calls=1/);
  });

  it('takes an event loop that passes keys to a socket for a relay, whatever its name', async () => {
    const socket = join(scratchDirectory(), 'socket');
    const server = run(['node', '-e', `net.createServer((far) => far.write('connected')).listen('${socket}')`]);
    await until(
      () => existsSync(socket),
      () => server.output.stderr,
    );
    const pass = `process.stdin.setRawMode(true).pipe(net.connect('${socket}')).pipe(process.stdout)`;
    const relay = await Terminal.running(['node', '-e', pass]);
    await relay.shows('connected');
    await fails(onpts(['--wait', relay.name, 'sleep 2']), 4, /node may pass it on/);
  });
});
