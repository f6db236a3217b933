// What must hold however the text is typed and the screen is read.
import assert from 'node:assert/strict';
import { assertNoMatch, assertReply, prepare, program, PYTHON, shell, type } from './fixtures.js';

/** `emulator` shows 40 columns, 10 rows and 100 rows of history. */
export async function assertRepliesOn(emulator, options) {
  const python = await program({ ...PYTHON, emulator });
  await assertReply(python, '6*7', '42', options);
  await assertReply(python, `len("${'long '.repeat(30)}")`, '150', options);
  await assertReply(python, 'def f():\n    return 1\n\nf()', '1', options);
  await assertReply(python, 'print(f(), end="")', '1', options);

  const bash = await shell('bash', { emulator });
  await prepare(bash, 'seq 150; echo READY\n', /^READY\s+ready>/m);
  await assertNoMatch(bash, `seq 1001 1020; true ${'READY '.repeat(12)}`, 'READY|^150$', /^1020/m, options);
  await assertReply(bash, 'seq 30', Array.from({ length: 30 }, (_, index) => index + 1).join('\n'), options);
  await assert.rejects(type(bash, 'seq 500', { reply: true, ...options }), { code: 'REPLY_LOST' });
  await type(bash, 'seq 500; echo READY', { until: 'READY', when: 'text:^500$', ...options });
}

/** The screen that comes back from behind a full-screen program is older text. */
export async function assertLeavesFullScreen(emulator) {
  const bash = await shell('bash', { emulator });
  await prepare(bash, 'echo OLD; seq 100 | less\n', /^9/m);
  await assertNoMatch(bash, ['j'], '^[3-9]$', /^10/m);
  await type(bash, ['Space'], { until: '^15$' });
  await assertNoMatch(bash, ['q'], 'OLD', /OLD\s+ready>\s*$/);
  await assertNoMatch(bash, 'seq 100 | less', 'OLD', /^9/m);
}

export const SIZE = { columns: 40, rows: 10, history: 100 };
