import { chmodSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { localPlatform } from '../backends/platforms.ts';
import { OnptsError, usageError } from '../core/errors.ts';
import { lastLine, printable } from '../core/text.ts';
import { launcherIn, PACKAGE_DIRECTORY, SETUP_DIRECTORY } from '../helper/locations.ts';
import { encodeGreeting } from '../helper/protocol.ts';
import { runChild } from '../hosts/child.ts';
import { attempt } from '../hosts/native/files.ts';
import { describeGrantee, granteesOf, type Grants } from './grants.ts';
import { contentOf, helperFiles, type PlannedFile } from './helper-files.ts';
import { parseSudoers, SETUP_DROP_IN, sudoersText } from './layout.ts';
import { draftsOf, firstUnsafePart, replaceFile } from './root-files.ts';
import { setupCommand } from './setup-command.ts';
import { checkWithVisudo, dropInPath } from './sudoers.ts';

/** What was done, or in a dry run what would be. */
export interface SetupReport {
  written: PlannedFile[];
  removed: string[];
  /** All who hold a grant of setup's now. */
  granted: string[];
}

export async function install(grants: Grants, dryRun: boolean): Promise<SetupReport> {
  if (!dryRun) assertRoot();
  const platform = localPlatform();
  const dropIn = dropInPath(platform);
  const grantees = await allGrantees(grants, dropIn);

  // A package brings a helper of its own, which its upgrades keep current.
  const isPackaged = import.meta.dirname === PACKAGE_DIRECTORY && existsSync(launcherIn(PACKAGE_DIRECTORY));
  const directory = isPackaged ? PACKAGE_DIRECTORY : SETUP_DIRECTORY;
  const unsafe = firstUnsafePart(directory);
  if (unsafe !== undefined) {
    throw new OnptsError(
      'UNSUPPORTED',
      `Somebody other than root can change ${printable(unsafe)}, so the helper cannot live in ${directory}.\nMake root its owner and only writer.`,
    );
  }

  const files = isPackaged ? [] : helperFiles(platform);
  const rule: PlannedFile = {
    path: dropIn,
    mode: 0o440,
    source: { text: sudoersText(launcherIn(directory), grantees) },
  };
  const installed = existsSync(SETUP_DIRECTORY)
    ? isPackaged
      ? [SETUP_DIRECTORY]
      : readdirSync(directory).map((name) => join(directory, name))
    : [];
  const stale = [
    ...installed.filter((path) => !files.some((file) => file.path === path)),
    ...(isRoot() ? draftsOf(dropIn) : []),
  ];
  // V8 never compiles to the same bytes twice, so the helper's files are all current or all written.
  const isHelperCurrent = files.every((file) =>
    'compiledFrom' in file.source ? existsSync(file.path) : isCurrent(file),
  );
  const changed = [...(isHelperCurrent ? [] : files), ...(isCurrent(rule) ? [] : [rule])];

  if (!dryRun) {
    for (const file of changed.filter((other) => other !== rule)) await writeHelperFile(file);
    await assertHelperStarts(launcherIn(directory));
    if (changed.includes(rule)) await replaceFile(dropIn, contentOf(rule), rule.mode, checkWithVisudo);
    for (const path of stale) rmSync(path, { recursive: true, force: true });
  }
  return { written: changed, removed: stale, granted: grantees.map(describeGrantee) };
}

export function remove(dryRun: boolean): SetupReport {
  assertRoot();
  const dropIns = localPlatform().sudoersDirectories.map((directory) => join(directory, SETUP_DROP_IN));
  // The rule goes first: it must never name a path that is free to be taken.
  const removed = [...dropIns, ...dropIns.flatMap(draftsOf), SETUP_DIRECTORY].filter((path) => existsSync(path));
  if (!dryRun) for (const path of removed) rmSync(path, { recursive: true });
  return { written: [], removed, granted: [] };
}

async function allGrantees(grants: Grants, dropIn: string): Promise<string[]> {
  const { grantees: earlier, foreign } = parseSudoers(attempt(() => readFileSync(dropIn, 'utf8')).value ?? '');
  if (foreign[0] !== undefined) {
    throw new OnptsError(
      'UNSUPPORTED',
      `${dropIn} has a line that setup did not write, and would lose: ${printable(foreign[0])}\nMove it to a file of its own.`,
    );
  }
  const sudoUser = process.env.SUDO_USER;
  const isBare = grants.users.length === 0 && grants.groups.length === 0 && !grants.everyone;
  const asked = await granteesOf(isBare && sudoUser && sudoUser !== 'root' ? { ...grants, users: [sudoUser] } : grants);
  if (earlier.length + asked.length === 0)
    throw usageError('Say whom to grant: --user NAME, --group NAME or --everyone.');
  return [...new Set([...earlier, ...asked])];
}

function isCurrent(file: PlannedFile): boolean {
  const present = attempt(() => readFileSync(file.path)).value;
  return (
    present !== undefined && firstUnsafePart(file.path) === undefined && present.equals(Buffer.from(contentOf(file)))
  );
}

async function writeHelperFile(file: PlannedFile): Promise<void> {
  const created = mkdirSync(dirname(file.path), { recursive: true, mode: 0o755 });
  // A strict umask would hide the helper from its users.
  for (const directory of created === undefined ? [] : [created, dirname(file.path)]) chmodSync(directory, 0o755);
  await replaceFile(file.path, contentOf(file), file.mode);
}

async function assertHelperStarts(launcher: string): Promise<void> {
  const { status, stdout, stderr } = await runChild(
    [launcher],
    { SUDO_USER: 'root', SUDO_UID: '0', SUDO_GID: '0' },
    encodeGreeting().toString(),
  );
  if (status !== 0)
    throw new OnptsError(
      'SYSTEM_ERROR',
      `${launcher} does not start, so sudo's rules are unchanged: ${lastLine(stderr || stdout.toString())}`,
    );
}

function isRoot(): boolean {
  return process.geteuid?.() === 0;
}

function assertRoot(): void {
  if (!isRoot())
    throw new OnptsError(
      'PERMISSION_DENIED',
      `Permission denied: only root can set onpts up.\nRun: ${setupCommand(null)}`,
    );
}
