// The texts that `onpts setup` and the packages install.

/** The names of the two drop-ins. They differ, so that neither owner touches the other's file. */
export const SETUP_DROP_IN = 'onpts';
export const PACKAGE_DROP_IN = 'onpts-package';

/** `grantees` are as sudoers spells them: see `granteeFor`. */
export function sudoersText(launcher: string, grantees: string[]): string {
  return [
    '# Lets these accounts type into their own terminals. See onpts(1).',
    '# The text passes through standard input, which must reach no log.',
    `Defaults!${launcher} env_reset, !env_keep, !log_input, !log_output, !requiretty`,
    ...grantees.map((grantee) => `${grantee} ALL = (root) NOPASSWD: NOSETENV: ${launcher} ""`),
    '',
  ].join('\n');
}

export const EVERYONE = 'ALL';

/** Quotes keep sudoers from taking a name such as ALL or Defaults for one of its own words. */
export function granteeFor(kind: 'user' | 'group', name: string): string {
  const grantee = kind === 'group' ? `%${name}` : name;
  return /^[a-z_][a-z0-9_-]*$/.test(name) ? grantee : `"${grantee}"`;
}

const GRANT = /^("?%?[\w.-]+"?) ALL = \(root\) NOPASSWD: NOSETENV: \S+\/helper ""$/;

/** `foreign` are the lines that `sudoersText` did not write. */
export function parseSudoers(text: string): { grantees: string[]; foreign: string[] } {
  const lines = text.split('\n').filter((line) => !/^($|# |Defaults!\S+\/helper )/.test(line));
  return {
    grantees: lines.flatMap((line) => GRANT.exec(line)?.[1] ?? []),
    foreign: lines.filter((line) => !GRANT.test(line)),
  };
}
