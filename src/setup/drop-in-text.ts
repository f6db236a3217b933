// The texts that `onpts setup` and the packages give to sudo, and how they are read back.
import { printable } from '../core/text.ts';
import type { Grantee } from './grantees.ts';

/** These undo an admin's Defaults that would log the text or stop the helper. sudo-rs rejects them. */
export const ORIGINAL_ONLY_SETTINGS = [
  '!log_input',
  '!log_output',
  '!requiretty',
  '!intercept',
  '!stay_setuid',
  'runas_default=root',
];
const COMMON_SETTINGS = ['env_reset', '!env_keep'];

/**
 * An include that only the original sudo follows. sudo-rs allows no comment after the path, and takes a line that
 * starts with # and does not parse for a comment. The original passes over a missing directory in silence.
 */
function defaultsInclude(directory: string): string {
  return `#includedir ${directory} # for the original sudo; to sudo-rs this line is a comment`;
}

export function defaultsText(launcher: string, settings: string[]): string {
  return lines(
    '# Written by "onpts setup". The text passes through standard input, which must reach no log.',
    ...settings.map((setting) => `Defaults!${launcher} ${setting}`),
  );
}

export function dropInText(launcher: string, defaultsDirectory: string, grantees: Grantee[]): string {
  return lines(
    '# Lets these accounts type into their own terminals. Change it with "onpts setup": see onpts(1).',
    '# The last rule that matches wins, so this file has a name that sorts last.',
    defaultsInclude(defaultsDirectory),
    `Defaults!${launcher} ${COMMON_SETTINGS.join(', ')}`,
    ...grantees.map((grantee) => grantLine(launcher, grantee)),
  );
}

function grantLine(launcher: string, grantee: Grantee): string {
  const rule = `ALL = (root) NOPASSWD: NOSETENV: EXEC: ${launcher} ""`;
  if (grantee.kind === 'everyone') return `ALL ${rule}`;
  const { kind, name, id } = grantee;
  const prefix = kind === 'group' ? '%' : '';
  // The closing quote keeps a backslash at the end of the name from continuing the line.
  if (id !== undefined) return `"${prefix}#${id}" ${rule} # "${printable(name)}"`;
  // Quotes keep sudoers from taking a name for an alias or for one of its own words.
  return /^(?!sudoedit$|sha\d+$)[a-z_][a-z0-9_-]*$/.test(name)
    ? `${prefix}${name} ${rule}`
    : `"${prefix}${name}" ${rule}`;
}

export interface DropInContent {
  grantees: Grantee[];
  launcher: string | undefined;
  /** The lines that no release of onpts wrote. */
  foreign: string[];
}

// Release 0.1.0 wrote the same without EXEC and ids, and had all its settings in one line.
const GRANT =
  /^("?)(%?)(#\d+|[\w.\\-]+)\1 ALL = \(root\) NOPASSWD: NOSETENV: (?:EXEC: )?(\S+\/helper) ""(?: # "(.*)")?$/;

export function parseDropIn(text: string): DropInContent {
  const content: DropInContent = { grantees: [], launcher: undefined, foreign: [] };
  for (const line of text.split('\n')) {
    const [, quote, prefix, word, granted, comment] = GRANT.exec(line) ?? [];
    const configured = launcherConfiguredBy(line);
    const kind = prefix ? 'group' : 'user';
    content.launcher = granted ?? content.launcher ?? configured;
    if (word === 'ALL' && !quote && !prefix) content.grantees.push({ kind: 'everyone' });
    else if (word?.startsWith('#')) content.grantees.push({ kind, name: comment ?? word, id: Number(word.slice(1)) });
    else if (word !== undefined) content.grantees.push({ kind, name: word });
    else if (configured === undefined && !isPreamble(line)) content.foreign.push(line);
  }
  return content;
}

function launcherConfiguredBy(line: string): string | undefined {
  const [, launcher, settings] = /^Defaults!(\S+\/helper) (.*)/.exec(line) ?? [];
  const known = [...COMMON_SETTINGS, ...ORIGINAL_ONLY_SETTINGS];
  return settings?.split(', ').every((setting) => known.includes(setting)) ? launcher : undefined;
}

function isPreamble(line: string): boolean {
  return /^($|# )/.test(line) || line === defaultsInclude(line.split(' ')[1] ?? '');
}

function lines(...texts: string[]): string {
  return `${texts.join('\n')}\n`;
}
