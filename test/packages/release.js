import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { PROJECT } from '../support/sandbox.js';

export const RELEASE = join(PROJECT, 'release');

export function released(suffix) {
  const name = existsSync(RELEASE) && readdirSync(RELEASE).find((entry) => entry.endsWith(suffix));
  assert.ok(name, `release/ has no ${suffix}. Run "npm run package" first.`);
  return join(RELEASE, name);
}
