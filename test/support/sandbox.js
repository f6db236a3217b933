import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterTest } from './cleanup.js';

/** The directory of sandbox.sh. Without it no test may touch a terminal or an account. */
export const SANDBOX = process.env.ONPTS_SANDBOX;
export const PROJECT = join(import.meta.dirname, '../..');

/** `describe`, for tests that need the sandbox and these programs. */
export function privileged(title, programs, body) {
  const missing = programs.filter((program) => spawnSync('sh', ['-c', `command -v ${program}`]).status !== 0);
  if (SANDBOX && missing.length === 0) describe(title, body);
  else describe.skip(`${title} (skipped: needs ${SANDBOX ? missing.join(', ') : 'root'})`, body);
}

export function idsOf(user) {
  const id = (option) => Number(execFileSync('id', [option, user]));
  return { uid: id('-u'), gid: id('-g') };
}

/** A directory that every account may use. */
export function scratchDirectory() {
  const directory = mkdtempSync(join(tmpdir(), 'test-'));
  chmodSync(directory, 0o777);
  afterTest(() => rmSync(directory, { recursive: true, force: true }));
  return directory;
}

export function environmentOf(user = 'root') {
  const PATH = `${SANDBOX}/bin:/usr/bin:/bin:/usr/sbin:/sbin`;
  const HOME = user === 'root' ? `${SANDBOX}/tmp` : `${SANDBOX}/home/${user}`;
  return { PATH, HOME, TMPDIR: `${SANDBOX}/tmp`, USER: user, TERM: 'xterm', LANG: 'C.UTF-8', PS1: 'ready> ' };
}

/** The command line that runs `argv` as a fresh login of that user would. */
export function as(user, argv) {
  return user === 'root' ? argv : ['setpriv', `--reuid=${user}`, `--regid=${user}`, '--init-groups', ...argv];
}

/** Compiles a C file of the project, once. */
export function compiled(source) {
  const program = join(SANDBOX, 'bin', source.replace(/.*\/|\.c$/g, ''));
  if (!existsSync(program)) execFileSync('cc', ['-O2', '-pthread', '-o', program, join(PROJECT, source)]);
  return program;
}

/** Adds sudo rules for the current test. */
export function sudoRule(text, name = 'test') {
  writeFileSync(`/etc/sudoers.d/${name}`, `${text}\n`, { mode: 0o440 });
  afterTest(() => rmSync(`/etc/sudoers.d/${name}`, { force: true }));
}
