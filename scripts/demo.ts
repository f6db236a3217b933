// Opens a terminal with a shell in it, types into it with the real onpts, and prints what it showed.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pty } from './pty.ts';

interface Terminal {
  path: string;
  readonly screen: string;
  hangUp(): void;
}

const PROMPT = 'demo$ ';
const ONPTS = `${import.meta.dirname}/../dist/onpts.cjs`;
const env = { PATH: process.env.PATH, PS1: PROMPT };

async function awaitPrompts(terminal: Terminal, count: number): Promise<void> {
  for (let tries = 0; terminal.screen.split(PROMPT.trim()).length <= count; tries++) {
    if (tries === 1000) throw new Error(`The shell shows no prompt: ${JSON.stringify(terminal.screen)}`);
    await sleep(10);
  }
}

/** A pane needs no set-up, even where a plain pty does. */
function openPane(): Terminal {
  const directory = mkdtempSync(join(tmpdir(), 'onpts-demo.'));
  const tmux = (...words: string[]): string =>
    execFileSync('tmux', ['-S', `${directory}/socket`, '-f', '/dev/null', ...words], { env, encoding: 'utf8' }).trim();
  return {
    path: tmux('new-session', '-dPF', '#{pane_tty}', 'sh', '-i'),
    get screen() {
      return tmux('capture-pane', '-p');
    },
    hangUp() {
      tmux('kill-server');
      rmSync(directory, { recursive: true });
    },
  };
}

let terminal: Terminal = (await Pty.open()).start(['sh', '-i'], { env });
try {
  await awaitPrompts(terminal, 1);
  const isReachable = spawnSync(process.execPath, [ONPTS, '--dry-run', terminal.path]).status === 0;
  if (!isReachable && spawnSync('tmux', ['-V']).status === 0) {
    terminal.hangUp();
    terminal = openPane();
    await awaitPrompts(terminal, 1);
  }

  const number = terminal.path.slice('/dev/pts/'.length);
  console.log(`Opened ${terminal.path} with a shell in it.\n\n$ onpts ${number} whoami`);
  const { status } = spawnSync(process.execPath, [ONPTS, number, 'whoami'], { stdio: ['ignore', 1, 2] });
  process.exitCode = status ?? 1;
  if (status === 0) {
    await awaitPrompts(terminal, 2);
    console.log(`\n${terminal.path} shows:\n\n${terminal.screen.replaceAll('\r', '').replace(/^/gm, '    ')}`);
  }
} finally {
  terminal.hangUp();
}
