import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';

export const CACHE = process.env.ONPTS_TEST_CACHE ?? join(import.meta.dirname, '../../.cache');

/** A directory that takes minutes to fill and never changes, so it is kept between runs. */
export function cached(name, fill) {
  const directory = join(CACHE, name);
  if (existsSync(directory)) return directory;
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${directory}.`);
  try {
    chmodSync(draft, 0o755);
    fill(draft);
    if (!existsSync(directory)) renameSync(draft, directory);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return directory;
}

/** Runs a script to its end. What it mounts and starts ends with it, and its output shows only if it fails. */
export function build(script, args = [], cwd = '/') {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^npm_/.test(name)));
  const isolated = ['--mount', '--pid', '--fork', '--kill-child', '--mount-proc'];
  execFileSync('unshare', [...isolated, 'sh', '-ec', `exec >&2; umask 022; ${script}`, 'sh', ...args], {
    cwd,
    env,
    stdio: 'pipe',
    maxBuffer: Infinity,
  });
}
