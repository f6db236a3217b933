import assert from 'node:assert/strict';
import { fails, json, onpts, succeeds } from '../support/run.js';
import { needing, privileged } from '../support/sandbox.js';
import { assertReply, gate, prepare, program, shell, type } from './fixtures.js';

privileged('--reply', ['tmux'], () => {
  it('gives the same answer twice, with its empty lines, and nothing for no answer', async () => {
    const bash = await shell();
    for (let round = 0; round < 2; round++) {
      await assertReply(bash, 'printf "\\na\\n\\nb\\n"', '\na\n\nb');
      await assertReply(bash, 'pwd', bash.cwd);
      await assertReply(bash, 'pwd', bash.cwd);
      await assertReply(bash, 'true', '');
    }
    await assertReply(bash, 'nonesuch', 'bash: nonesuch: command not found');
    await assertReply(bash, 'printf unfinished', 'unfinished');
    await assertReply(bash, 'printf one\nprintf two', 'one\ntwo');
    await assertReply(bash, ['Enter'], '');
  });

  it('leaves out a prompt that has changed, or that has several rows', async () => {
    const bash = await shell('bash', { env: { PS1: 'ready> \\w\\$ ' } });
    await assertReply(bash, 'cd /usr; printf here', 'here');
    const tall = await shell('bash', { env: { PS1: '\\n╭─ \\u@box \\t\\nready> ' } });
    await assertReply(tall, 'echo one', 'one');
    await assertReply(tall, 'true', '');
    await assertReply(tall, 'echo /two', '/two');
  });

  it('takes the answer to keys, to text after --clear, and to a draft', async () => {
    const bash = await shell();
    await prepare(bash, 'expr 40 + 2', '+ 2');
    await assertReply(bash, ['Enter'], '42');
    await assertReply(bash, ['Up', 'Enter'], '42');
    await prepare(bash, 'a draft', 'a draft');
    await assertReply(bash, 'expr 50 + 2', '52', { clear: true });
  });

  it('works in line mode, with the echo on and off', async () => {
    await assertReply(await shell('dash'), 'echo a\n\necho b', 'a\nb');
    for (const echo of ['echo', '-echo']) {
      const cat = await program({ argv: ['sh', '-c', `stty ${echo}; echo started; exec cat`], prompt: 'started' });
      await assertReply(cat, 'same\nsame\nother', 'same\nsame\nother');
    }
  });

  it('gives only the answer to its own text, when that was typed ahead', async () => {
    const bash = await shell();
    const { open } = gate(bash);
    await bash.launch('cat gate');
    const replying = assertReply(bash, 'expr 40 + 2', '42');
    await bash.shows('+ 2');
    await open('earlier output\n');
    await replying;
  });

  it('gives an answer that is taller than the window, also from a full history', async () => {
    const bash = await shell('bash', { history: 1000, rows: 10 });
    const numbers = Array.from({ length: 700 }, (_, index) => index + 1).join('\n');
    for (let round = 0; round < 4; round++) await assertReply(bash, 'seq 700', numbers);
  });

  it('fails, and prints no part, when the answer has scrolled out of reach or was cleared', async () => {
    const bash = await shell('bash', { history: 100, rows: 10 });
    for (const command of ['seq 500', 'seq 500', 'echo one; clear; echo two']) {
      const { stdout } = await fails(onpts(['--reply', bash.name, command]), 4, /scrolled out of the history/);
      assert.equal(stdout, '');
    }
    const lost = type(bash, 'seq 500; echo READY', { reply: true, until: 'READY' });
    await assert.rejects(lost, ({ code, results }) => code === 'REPLY_LOST' && !('reply' in results[0]));
  });

  needing('less').it('fails when a full-screen program has come up', async () => {
    const bash = await shell();
    await prepare(bash, 'seq 100 | less\n', /^23/m);
    await assert.rejects(type(bash, ['j'], { reply: true, settleMs: 50 }), { code: 'REPLY_LOST' });
  });

  it('with --settle waits for as long as the screen moves', async () => {
    const bash = await shell();
    await assertReply(bash, 'for n in 1 2 3 4 5; do sleep 0.4; echo $n; done', '1\n2\n3\n4\n5', { settleMs: 1500 });
    const endless = type(bash, 'while sleep 0.05; do date +%N; done', { reply: true, settleMs: 900, timeoutMs: 1000 });
    await assert.rejects(endless, { code: 'WAIT_TIMEOUT' });
  });

  it('labels the answers of several targets, and gives them as JSON', async () => {
    const [one, two] = [await shell('bash', { env: { N: 1 } }), await shell('bash', { env: { N: 2 } })];
    const both = `${one.name},${two.name}`;
    assert.equal(await succeeds(onpts(['--reply', both, 'echo $N'])), `${one.name}: 1\n${two.name}: 2\n`);
    const { results } = await json(onpts(['--reply', '--json', both, 'seq $N']));
    assert.deepEqual(
      results.map(({ reply }) => reply),
      ['1', '1\n2'],
    );
  });
});
