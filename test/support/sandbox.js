import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterTest } from './cleanup.js';

/** The directory of sandbox.sh. Without it no test may touch a terminal or an account. */
export const SANDBOX = process.env.ONPTS_SANDBOX;
export const PROJECT = join(import.meta.dirname, '../..');

/** Without root there are no accounts: every name stands for the user who runs the tests. */
export const IS_ROOT = process.getuid() === 0 && !process.env.ONPTS_OWN_ACCOUNT;

/** `describe`, for tests that need root's sandbox and these programs. */
export function privileged(title, programs, body) {
  describeIfMet(title, SANDBOX && IS_ROOT ? [] : ['root'], programs, body);
}

/** `describe`, for tests on real terminals that an ordinary user can run too. They may use no selector. */
export function unprivileged(title, programs, body, { copiesDescriptors } = {}) {
  const canRun = SANDBOX && (IS_ROOT || !copiesDescriptors || process.env.ONPTS_MAY_COPY);
  describeIfMet(title, canRun ? [] : ['root'], programs, body);
}

/** `it` and `describe`, for tests that need these programs, as in `needing('vim').it(...)`. */
export function needing(...programs) {
  return lacking(programs.filter(isMissing));
}

/** The same, for tests that are skipped unless `needs` is empty. */
export function lacking(needs) {
  return { it: skippingFor(needs, it), describe: skippingFor(needs, describe) };
}

/** The path of a program that .ci/install takes from conda-forge, as in `conda('tmux-3.1', 'tmux')`. */
export function conda(release, program) {
  return `/opt/conda-for-onpts/${release}/bin/${program}`;
}

function describeIfMet(title, lacks, programs, body) {
  skippingFor([...lacks, ...programs.filter(isMissing)], describe)(title, body);
}

function isMissing(program) {
  const directories = program.startsWith('/') ? [''] : `${process.env.PATH}:/usr/sbin`.split(':');
  return !directories.some((directory) => existsSync(join(directory, program)));
}

/** The summary reads `needs`. */
function skippingFor(needs, define) {
  return (title, body) =>
    needs.length === 0 ? define(title, body) : Object.assign(define.skip(title, body), { needs });
}

export function idsOf(user) {
  const id = (option) => Number(execFileSync('id', IS_ROOT ? [option, user] : [option]));
  return { uid: id('-u'), gid: id('-g') };
}

export function groupId(name) {
  return Number(execFileSync('getent', ['group', name]).toString().split(':')[2]);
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
  const HOME = user === 'root' || !IS_ROOT ? `${SANDBOX}/tmp` : `${SANDBOX}/home/${user}`;
  return { PATH, HOME, TMPDIR: `${SANDBOX}/tmp`, USER: user, TERM: 'xterm', LANG: 'C.UTF-8', PS1: 'ready> ' };
}

/** The command line that runs `argv` as a fresh login of that user would, when `starter` runs it. */
export function as(user, argv, starter = 'root') {
  return user === starter || !IS_ROOT
    ? argv
    : ['setpriv', `--reuid=${user}`, `--regid=${user}`, '--init-groups', ...argv];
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
