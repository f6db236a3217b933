// Opens a terminal with a shell in it, types into it with the real onpts, and prints what it showed.
import { spawnSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pty } from './pty.ts';

const PROMPT = 'demo$ ';
const pty = await Pty.open();
pty.start(['sh', '-i'], { env: { PATH: process.env.PATH, PS1: PROMPT } });

async function prompts(count: number): Promise<void> {
  for (let tries = 0; pty.screen.split(PROMPT).length <= count; tries++) {
    if (tries === 1000) throw new Error(`The shell shows no prompt: ${JSON.stringify(pty.screen)}`);
    await sleep(10);
  }
}

try {
  await prompts(1);
  console.log(`Opened ${pty.path} with a shell in it.\n\n$ onpts ${pty.number} whoami`);
  const args = [`${import.meta.dirname}/../dist/onpts.cjs`, pty.number, 'whoami'];
  const { status } = spawnSync(process.execPath, args, { stdio: ['ignore', 'inherit', 'inherit'] });
  process.exitCode = status ?? 1;
  if (status === 0) {
    await prompts(2);
    console.log(`\n${pty.path} shows:\n\n${pty.screen.replaceAll('\r', '').replace(/^/gm, '    ')}`);
  }
} finally {
  pty.hangUp();
}
