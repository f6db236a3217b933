import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onpts } from './run.js';
import { PROJECT, SANDBOX, scratchDirectory } from './sandbox.js';

/**
 * Runs onpts with these arguments, which name one host with `-H`, as if that were 100 ms away. Adds to its result the
 * `roundTrips` after the login, and a `trace` of the requests in each.
 */
export async function countRoundTrips(args, options) {
  const file = join(scratchDirectory(), 'trace');
  writeFileSync(file, '');
  const env = { ONPTS_SSH: `exec node ${PROJECT}/test/support/distant-ssh.js ${file}`, ONPTS_SANDBOX: SANDBOX };
  const result = await onpts(args, { ...options, env });
  const trace = readFileSync(file, 'utf8');
  const lines = trace.trim().split('\n');
  // Nobody waits for the answer to a last batch that only closes things.
  const roundTrips = parseInt(lines.findLast((line) => !/^\d+ (close|end|kill|write \d+ close) /.test(line)) ?? '0');
  return { ...result, roundTrips, trace };
}
