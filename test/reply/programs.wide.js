import assert from 'node:assert/strict';
import { fails, onpts, succeeds } from '../support/run.js';
import { needing, privileged } from '../support/sandbox.js';
import { assertReply, program, PYTHON, remoteShell } from './fixtures.js';

privileged('--reply gives exactly the answer', ['tmux'], () => {
  needing('python3').it('of Python', async () => {
    const python = await program({ ...PYTHON, columns: 40 });
    assert.deepEqual(await onpts(['--reply', 'cmd:python3', '6*7']), { status: 0, stdout: '42\n', stderr: '' });
    await assertReply(python, '6*7', '42');
    await assertReply(python, '42', '42');
    await assertReply(python, 'x = 1', '');
    await assertReply(python, 'print("a\\n\\n  b", end="")', 'a\n\n  b');
    await assertReply(python, `print("${'long '.repeat(30)}!")`, `${'long '.repeat(30)}!`);
    await assertReply(python, 'print(">>> not a prompt\\n>>> 1")', '>>> not a prompt\n>>> 1');
    await assertReply(python, 'print("日本語" * 9)', '日本語'.repeat(9));
    await assertReply(python, 'def f(n):\n    return n * 2\n\nf(1)\n\nf(2)', '2\n4');
    await assertReply(python, 'for n in 1, 2:\n    print(n)\n', '1\n2');
    await assertReply(python, 'import time; time.sleep(0.6); print("slow")\nprint("ahead")', 'slow\nahead');
    await assertReply(python, 'time.sleep(0.6)\nfor n in 1, 2:\n    print(n)\n\nprint(3)', '1\n2\n3');
  });

  needing('ipython3').it('of IPython', async () => {
    const ipython = await program({ argv: ['ipython3', '--no-banner'], prompt: 'In [1]:', columns: 40 });
    await assertReply(ipython, '6*7', 'Out[1]: 42');
    await assertReply(ipython, '42', 'Out[2]: 42');
    await assertReply(ipython, 'x = 1', '');
    await assertReply(ipython, `print("${'long '.repeat(30)}!")`, `${'long '.repeat(30)}!`);
    await assertReply(ipython, 'def f(n):\n    return n * 2\n\nprint(f(4))', '8', { paste: true, enter: true });
  });

  it('of node', async () => {
    const node = await program({ argv: ['node'], prompt: /^>/m, columns: 40 });
    await assertReply(node, '6*7', '42');
    await assertReply(node, '42', '42');
    await assertReply(node, `console.log("${'long '.repeat(30)}!")`, `${'long '.repeat(30)}!\nundefined`);
    await assertReply(node, '[1,\n2].length', '2');
  });

  needing('sqlite3').it('of sqlite3', async () => {
    const sqlite = await program({ argv: ['sqlite3'], prompt: 'sqlite>' });
    await assertReply(sqlite, 'select 6*7;', '42');
    await assertReply(sqlite, 'create table t(a, b); insert into t values (1, 2), (3, 4);', '');
    await assertReply(sqlite, 'select *\nfrom t\n;', '1|2\n3|4');
  });

  needing('gdb').it('of gdb', async () => {
    const gdb = await program({ argv: ['gdb', '-q', '-nx'], prompt: '(gdb)' });
    await assertReply(gdb, 'print 6*7', '$1 = 42');
    await assertReply(gdb, 'set $n = 1', '');
    await assertReply(gdb, 'echo no line feed', 'no line feed');
    await assertReply(gdb, 'backtrace', 'No stack.');
  });

  needing('sshd').it('of bash behind ssh, where it needs --settle or --until', async () => {
    const bash = await remoteShell({ columns: 40 });
    assert.equal(await succeeds(onpts(['--reply', '--settle', 1000, bash.name, 'echo $((6*7))'])), '42\n');
    await assertReply(bash, `echo ${'long '.repeat(30)}!`, `${'long '.repeat(30)}!`, { until: 'ready> $' });
    await assertReply(bash, 'echo one\necho two; sleep 0.3; echo done', 'one\ntwo\ndone', { until: 'done' });
    const { stdout } = await fails(onpts(['--reply', bash.name, 'echo unseen']), 4, /add --settle 500 or --until/);
    assert.equal(stdout, '');
  });
});
