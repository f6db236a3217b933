import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { list } from '../../src/operations/list/list.ts';
import { tmux } from '../emulators/fixtures.js';
import { fails, onpts, succeeds, succeedsQuietly } from '../support/run.js';
import { privileged } from '../support/sandbox.js';
import { Reader, Terminal } from '../support/terminal.js';
import { until } from '../support/until.js';
import { showing } from './screens.js';

const inside = ({ socket, pid }) => ({ env: { TMUX: `${socket},${pid},0` } });
const namesOf = async (target) => (await list({ target })).map(({ name }) => name);

privileged('panes as targets', ['tmux'], () => {
  it("go by tmux's ids and whole names, and never by a prefix or the active pane", async () => {
    const emulator = await tmux();
    const [left, right] = [await showing(emulator, 'end'), await showing(emulator, 'end')];
    emulator.tell('rename-session', '-t', left.pane, 'wörk', ';', 'move-window', '-s', left.pane, '-t', 'wörk:1');
    emulator.tell('rename-window', '-t', left.pane, 'a.b:c', ';', 'join-pane', '-s', right.pane, '-t', left.pane);
    for (const target of [left.pane, `tmux:${left.pane}`, 'tmux:wörk:1.0', 'tmux:wörk:a.b:c.0'])
      assert.deepEqual(await namesOf(target), [left.name], target);
    assert.deepEqual(await namesOf('tmux:wörk:1.1'), [right.name]);
    assert.deepEqual(await namesOf('tmux:wörk'), [left.name, right.name]);
    await fails(onpts(['read', 'tmux:wörk:1']), 1, /matches 2 terminals/);
    for (const target of ['%9', 'tmux:wö', 'tmux:w*:1.0', 'tmux:wörk:1.2', 'tmux::1.0'])
      await assert.rejects(namesOf(target), { code: 'NO_MATCH', message: /There is no pane/ });
  });

  it('are ambiguous among servers, unless $TMUX names one', async () => {
    const servers = [await tmux('alice'), await tmux('alice'), await tmux('bob')];
    const readers = [];
    for (const emulator of servers) readers.push(await Reader.start({ emulator }));
    const both = new RegExp(`2 tmux servers of yours have a pane %0: ${readers[0].name}, ${readers[1].name}\\.`);
    await fails(onpts(['--each', '%0', 'neither'], { user: 'alice' }), 1, both);
    await succeedsQuietly(onpts(['%0', 'second'], { user: 'alice', ...inside(servers[1]) }));
    await succeedsQuietly(onpts(['%0', 'again'], { user: 'alice', env: { TMUX: servers[1].socket } }));
    await succeedsQuietly(onpts(['%0', 'third'], { user: 'bob' }));
    await fails(onpts(['%0', 'none']), 1, /you have no tmux server running/);
    await fails(onpts(['%0', 'none'], { user: 'bob', ...inside({ socket: '/gone', pid: 1 }) }), 1, /unset TMUX/);
    for (const [index, text] of ['', 'second\nagain\n', 'third\n'].entries()) await readers[index].assertReceived(text);
  });

  it('do not take a pane that has ended for the terminal that now has its name', async () => {
    const emulator = await tmux();
    const [ended] = [await showing(emulator, 'end'), await showing(emulator, 'end')];
    emulator.tell('set', '-g', 'remain-on-exit', 'on');
    await ended.close();
    // Not tmux's "Pane is dead": a build with utempter can miss the child's exit, and then never draws that.
    await until(() => !existsSync(ended.path), 'the hang-up');
    assert.equal(emulator.tell('display', '-p', '-t', ended.pane, '#{pane_dead} #{pane_tty}'), `1 ${ended.path}`);
    assert.equal((await Terminal.running(['sleep', '600'])).name, ended.name);
    await assert.rejects(namesOf(ended.pane), { code: 'NO_MATCH' });
  });

  it("may be one's own", async () => {
    const emulator = await tmux();
    const { pane } = await showing(emulator, 'the end');
    assert.equal(await succeeds(onpts(['read', pane], inside(emulator))), 'the end\n');
    const script = 'echo mine; echo "got $(onpts read %1)."; exec sleep 600';
    await (await Terminal.running(['sh', '-c', script], { emulator, ...inside(emulator) })).shows('got mine.');
  });
});
