// Runs test files side by side, each in a sandbox of its own. Arguments are files, and then options for mocha.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { summary } from './support/summary.js';

/** A test spends half of its time waiting for a terminal. */
const FILES_AT_ONCE = Number(process.env.JOBS ?? 2 * availableParallelism());

process.chdir(join(import.meta.dirname, '..'));
const words = process.argv.slice(2);
const optionsAt = words.findIndex((word) => word.startsWith('-'));
const [named, mochaOptions] = optionsAt < 0 ? [words, []] : [words.slice(0, optionsAt), words.slice(optionsAt)];
const files = (named.length > 0 ? named : ['test']).flatMap(filesIn);
const results = mkdtempSync(join(tmpdir(), 'onpts-results.'));
process.on('exit', () => rmSync(results, { recursive: true, force: true }));
// The sandboxes get the signal too, and tidy up.
process.on('SIGINT', () => process.exit(130));

const outcomes = await pLimit(FILES_AT_ONCE).map(files, runFile);
const total = (count) => outcomes.reduce((sum, outcome) => sum + outcome[count], 0);
const failing = outcomes.filter(({ failed }) => failed > 0);
const skipped = outcomes.flatMap((outcome) => outcome.skipped);
// Failures come last, where a long log that was cut still has them.
if (files.length > 1) for (const { report } of failing) console.log(report);
console.log(['', ...summary(total('passed'), total('failed'), skipped)].join('\n'));
for (const { file } of failing) console.log(`Failed: npm test -- ${file}`);
process.exitCode = failing.length > 0 || outcomes.length === 0 ? 1 : 0;

/** A directory stands for the files in it that end in SUFFIX, which is .test.js by default. */
function filesIn(path) {
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path, { recursive: true });
  return names.filter((name) => name.endsWith(process.env.SUFFIX ?? '.test.js')).map((name) => join(path, name));
}

async function runFile(file, index) {
  const [began, result] = [performance.now(), join(results, String(index))];
  const isAlone = files.length === 1;
  const env = { ...process.env, ONPTS_TEST_RESULT: result };
  const stdio = isAlone ? 'inherit' : ['ignore', 'pipe', 'pipe'];
  const child = spawn('sh', ['test/run.sh', file, ...mochaOptions], { env, stdio });
  const output = [];
  for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => output.push(chunk));
  const [status] = await once(child, 'close');
  const seconds = ((performance.now() - began) / 1000).toFixed();
  const printed = Buffer.concat(output).toString();
  const report = `\n${file} (${seconds} s)\n${printed.replace(/^\n+|\n+$/g, '')}`;

  const counts = existsSync(result) ? JSON.parse(readFileSync(result, 'utf8')) : { passed: 0, failed: 0, skipped: [] };
  // A file that does not load has no tests to fail.
  const failed = Math.max(counts.failed, status === 0 && existsSync(result) ? 0 : 1);
  if (!isAlone) console.log(failed === 0 ? report : `\n${file} failed. Its report comes at the end.`);
  return { ...counts, file, failed, report };
}
