// The calls of a host that no backend's tests cover, natively and through the agent.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { constants, linkSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { localHost } from '../../src/hosts/local.ts';
import { afterTest } from '../support/cleanup.js';
import { scratchDirectory } from '../support/sandbox.js';
import { until } from '../support/until.js';

const ABSTRACT_SERVER = `
  use Socket; $| = 1;
  socket(my $server, AF_UNIX, SOCK_STREAM, 0); bind($server, pack('S', AF_UNIX) . "\\0$ARGV[0]") or die; listen($server, 1);
  print 'listening'; accept(my $client, $server); print $client 'abstract';`;

async function allOf({ output }) {
  const chunks = [];
  for await (const chunk of output) chunks.push(chunk);
  return Buffer.concat(chunks).toString();
}

async function listen(onConnection) {
  const path = join(scratchDirectory(), 'socket');
  const server = createServer({ allowHalfOpen: true }, onConnection).listen(path);
  afterTest(() => server.close());
  await once(server, 'listening');
  return path;
}

for (const [title, isNative] of [
  ['the native host', true],
  ['the agent', false],
]) {
  describe(title, () => {
    let host;
    const descriptors = () => readdirSync(`/proc/${host.facts.pid}/fd`).length;
    beforeEach(async () => {
      host = await localHost(isNative);
      afterTest(() => host.disconnect());
    });

    it('writes to a socket, ends that direction and reads the answer, leaving no descriptor', async () => {
      const path = await listen((socket) => socket.pipe(socket));
      const before = descriptors();
      for (const text of ['', 'short', 'long'.repeat(100_000)]) {
        const channel = host.connect(path);
        channel.write(Buffer.from(text));
        channel.end();
        assert.equal(await allOf(channel), text);
      }
      await until(() => descriptors() <= before);
    });

    it('gives up a socket whose peer says nothing', async () => {
      let peer;
      const channel = host.connect(await listen((socket) => (peer = socket.resume())));
      await until(() => peer);
      channel.kill();
      await Promise.all([once(peer, 'end'), allOf(channel)]);
      peer.destroy();
    });

    it('reaches a socket in the abstract namespace', async () => {
      const name = scratchDirectory();
      const server = host.start(['perl', '-e', ABSTRACT_SERVER, name]);
      afterTest(() => server.kill());
      await server.output[Symbol.asyncIterator]().next();
      assert.equal(await allOf(host.connect(`@${name}`)), 'abstract');
    });

    it('names the errno of a socket that cannot be reached', async () => {
      for (const [name, errno] of [
        ['absent', 'ENOENT'],
        ['x'.repeat(200), 'ENAMETOOLONG'],
      ]) {
        const channel = host.connect(join(scratchDirectory(), name));
        channel.write(Buffer.from('request'));
        assert.deepEqual([await allOf(channel), channel.diagnostics()], ['', errno]);
      }
    });

    it('gives up a program when its signal aborts', async () => {
      const over = new AbortController();
      const running = host.run(['sleep', '600'], { signal: over.signal });
      over.abort();
      assert.equal((await running).status, 128);
    });

    it('counts links, and closes what is open when it disconnects', async () => {
      const path = join(scratchDirectory(), 'file');
      writeFileSync(path, '');
      linkSync(path, `${path}2`);
      const { value: fd } = await host.open(path, constants.O_RDONLY);
      assert.equal((await host.fstat(fd)).value.links, 2);
      assert.equal((await host.tryLock(fd)).value, true);
      await host.disconnect();

      host = await localHost(isNative);
      assert.equal((await host.tryLock((await host.open(path, constants.O_RDONLY)).value)).value, true);
    });
  });
}
