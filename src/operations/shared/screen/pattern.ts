import { createContext, Script } from 'node:vm';
import type { Wait } from '../../../core/delivery/wait.ts';
import { usageError } from '../../../core/errors.ts';
import { printable, quoted } from '../../../core/text.ts';
import { watch } from '../../../core/time.ts';

/** A search that takes longer moves to a thread, where it cannot keep a timeout or Ctrl-C from being noticed. */
const LONGEST_SEARCH_MS = 50;
/** As source text, since it runs in another context or thread. */
const SEARCH = '({ expression, texts }) => texts.map((text) => expression.exec(text)?.[0] ?? null)';
const search = new Script(`(${SEARCH})(job)`);
const context = createContext();

/** A user's regular expression, which may backtrack for ever. */
export class Pattern {
  readonly #expression: RegExp;

  /** Throws a usage error that names `option`. */
  constructor(option: string, pattern: unknown) {
    this.#expression =
      pattern instanceof RegExp ? new RegExp(pattern, pattern.flags.replace(/[gy]/g, '')) : compile(option, pattern);
  }

  toString(): string {
    return printable(String(this.#expression).replace(/u$/, ''));
  }

  /** For each text, the part that matches, or null. A slow search counts against `wait`. */
  async search(texts: string[], wait: Wait): Promise<(string | null)[]> {
    const job = { expression: this.#expression, texts };
    try {
      context.job = job;
      return search.runInContext(context, { timeout: LONGEST_SEARCH_MS }) as (string | null)[];
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_TIMEOUT') throw error;
      return searchInThread(job, wait);
    }
  }
}

function compile(option: string, source: unknown): RegExp {
  if (typeof source !== 'string' || source === '') throw usageError(`${option} needs a regular expression.`);
  const problem = (why: string): Error => usageError(`${option} cannot use ${quoted(source)}: ${why}`);
  if (/\[:[a-z]+:\]/.test(source))
    throw problem(
      'patterns are those of JavaScript, which has \\d, \\s and \\w in place of classes such as [:digit:].',
    );
  if (source.includes('\n')) throw problem('a pattern is tried on one line at a time, so it cannot hold a line break.');
  try {
    return new RegExp(source, 'u');
  } catch {
    // Unicode mode refuses harmless escapes, such as \- and \>.
  }
  try {
    return new RegExp(source);
  } catch (error) {
    const why = printable((error as Error).message.split(': ').at(-1) ?? '').toLowerCase();
    throw problem(`it is no regular expression (${why}). Put \\ before a sign that stands for itself.`);
  }
}

async function searchInThread(job: object, wait: Wait): Promise<(string | null)[]> {
  const { Worker } = await import('node:worker_threads');
  const source = `const thread = require('node:worker_threads');
    thread.parentPort.postMessage((${SEARCH})(thread.workerData));`;
  const worker = new Worker(source, { eval: true, workerData: job, execArgv: [] });
  const found = new Promise<(string | null)[]>((resolve, reject) => worker.on('message', resolve).on('error', reject));
  try {
    for (const settlesWithin = watch(found); !(await settlesWithin(0));) await wait.pause();
    return await found;
  } finally {
    await worker.terminate();
  }
}
