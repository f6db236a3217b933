import { createRequire } from 'node:module';
import { looksLikeTarget } from '../core/targets/target.ts';
import { plainFlags, splitArguments } from './arguments.ts';
import { COMPLETE_WORD } from './completion-scripts.ts';
import type * as Oclif from './oclif.ts';
import { fail, finish } from './output.ts';
import { rawArguments } from './raw-arguments.ts';

/** Starting oclif costs more than all the rest of a send, so the plain forms of `send` and `list` go round it. */
async function main(words: string[]): Promise<void> {
  if (words[0] === COMPLETE_WORD) return finish(await (await import('./complete.ts')).runCompletion(words.slice(1)));

  let line = splitArguments(words);
  try {
    line = splitArguments(rawArguments(words));
    const { command, operands } = line;
    const flags = plainFlags(line);
    if (flags && command === 'send' && looksLikeTarget(operands[0] ?? ''))
      return finish(await (await import('./run-send.ts')).runSend(flags, operands));
    if (flags && command === 'list') return finish(await (await import('./run-list.ts')).runList(flags, operands));
    await (createRequire(import.meta.filename)('./oclif.cjs') as typeof Oclif).runWithOclif(line);
  } catch (error) {
    finish(fail(error, line.options.includes('--json')));
  }
}

void main(process.argv.slice(2));
