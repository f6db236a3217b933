// Many hosts, each of them this machine behind a stand-in for ssh.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { list } from '../../src/index.ts';
import { afterTest } from '../support/cleanup.js';
import { bash, fails, json, onpts, succeedsQuietly } from '../support/run.js';
import { privileged, scratchDirectory } from '../support/sandbox.js';
import { standInSsh } from '../support/sshd.js';
import { Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';

privileged('many hosts', [], () => {
  const env = { ONPTS_SSH: standInSsh() };
  const hostsIn = ({ results }) => results.map(({ host }) => host);

  it('are named by ranges, by a pipe and by standard input', async () => {
    const reader = await Reader.start();
    const script = `echo c | onpts --json -H 'a[09-10]' -H @<(echo b) -H @- ${reader.number} text`;
    assert.deepEqual(hostsIn(await json(bash(script, { env }))), ['a09', 'a10', 'b', 'c']);
    await reader.assertReceived('text\n'.repeat(4));
  });

  it('each get what is piped in, when a file names them', async () => {
    const reader = await Reader.start();
    await succeedsQuietly(bash(`echo piped | onpts -H @<(echo a b) ${reader.number}`, { env }));
    await reader.assertReceived('piped\n'.repeat(2));
  });

  it('get nothing if one entry is bad, or if standard input would be both hosts and text', async () => {
    const reader = await Reader.start();
    const send = (args, input) => onpts(['-H', '@-', ...args], { env, input });
    await fails(send([reader.number, 'text'], 'a\nb$\n'), 1, /^Standard input, line 2: "b\$" is not a host name/);
    await fails(send([reader.number], 'a\n'), 1, /cannot hold the text too/);
    await fails(send(['--file', '-', reader.number], 'a\n'), 1, /cannot hold the text too/);
    await reader.assertReceived('');
  });

  it('may be IPv6 addresses, which ssh takes without their brackets', async () => {
    const { name } = await Reader.start();
    const log = join(scratchDirectory(), 'log');
    const listing = onpts(['list', '--json', '-H', 'root@[::1]'], {
      env: { ONPTS_SSH: standInSsh(`echo "$3" >${log}`) },
    });
    const [terminal] = await json(listing);
    assert.deepEqual([terminal.host, terminal.name, readFileSync(log, 'utf8')], ['root@[::1]', name, 'root@::1\n']);
  });

  for (const [flags, fanout] of [
    [[], 8],
    [['--fanout', '2'], 2],
    [['--fanout', '10'], 10],
  ]) {
    it(`are reached ${fanout} at a time with ${flags.join(' ') || 'no flag'}`, async () => {
      const [arrived, go] = [scratchDirectory(), join(scratchDirectory(), 'go')];
      const ONPTS_SSH = standInSsh(`[ -e ${go} ] || : >${arrived}/$3; until [ -e ${go} ]; do sleep 0.1; done`);
      const { number } = await Reader.start();
      const sending = onpts(['--json', '--dry-run', ...flags, '-H', 'h[1-11]', number, 'text'], { env: { ONPTS_SSH } });
      await until(() => readdirSync(arrived).length >= fanout);
      // onpts has started all that it will once it sleeps.
      const children = `/proc/${sending.child.pid}/task/${sending.child.pid}/children`;
      await until(() => /\) S /.test(readFileSync(`/proc/${sending.child.pid}/stat`, 'utf8')));
      if (existsSync(children)) assert.equal(readFileSync(children, 'utf8').trim().split(' ').length, fanout);
      assert.equal(readdirSync(arrived).length, fanout);
      writeFileSync(go, '');
      assert.equal(hostsIn(await json(sending)).length, 11);
    });
  }

  it('say so when the fanout takes more files than may be open', async () => {
    const script = `ulimit -n 64; exec onpts list --fanout 40 --connect-timeout 1 -H 'h[1-40]'`;
    await fails(bash(script, { env: { ONPTS_SSH: standInSsh('exec sleep 600') } }), 1, /too many files are open/);
  });

  it('are given up after --connect-timeout, which does not bound the work', async () => {
    const shell = await Terminal.shell();
    const ONPTS_SSH = standInSsh('[ $3 != silent ] || exec sleep 600');
    const limits = ['--timeout', '600', '--connect-timeout', '3'];
    const running = onpts(['run', ...limits, '-H', 'silent,one', shell.number, 'sleep 3.5; echo ran'], {
      env: { ONPTS_SSH },
    });
    const { stdout } = await fails(running, 125, /Cannot connect: no answer for 3 s\. \(silent\)/);
    assert.equal(stdout, `${shell.name} on one: ran\n`);
  });

  it('are counted for a person at a terminal', async () => {
    const ONPTS_SSH = standInSsh('[ $3 != slow ] || exec sleep 600');
    const terminal = await Terminal.running(['onpts', 'list', '-H', 'slow,a,b'], { env: { ONPTS_SSH } });
    await terminal.shows('2 of 3 hosts done');
  });

  it('are named and counted in the library too', async () => {
    await Reader.start();
    const file = join(scratchDirectory(), 'hosts');
    writeFileSync(file, 'b\n');
    process.env.ONPTS_SSH = env.ONPTS_SSH;
    afterTest(() => delete process.env.ONPTS_SSH);
    const counts = [];
    const onHostsDone = (done, total) => counts.push(`${done}/${total}`);
    const terminals = await list({ host: ['a[1-2]', `@${file}`], fanout: 1, connectTimeoutMs: 30_000, onHostsDone });
    assert.deepEqual(
      terminals.map(({ host }) => host),
      ['a1', 'a2', 'b'],
    );
    assert.deepEqual(counts, ['0/3', '1/3', '2/3', '3/3']);
    for (const wrong of [{ fanout: 0 }, { fanout: 1.5 }, { connectTimeoutMs: -1 }])
      await assert.rejects(list({ host: 'a', ...wrong }), { code: 'USAGE' });
  });
});
