import { dirname } from 'node:path';
import { toOnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { printable } from '../../core/text.ts';
import { HELPER_SCRIPT, launcherIn, SETUP_DIRECTORY } from '../../helper/locations.ts';
import { installedLaunchers } from '../../routes/helper/start-helper.ts';
import { lookUpSudoUser } from '../../setup/accounts.ts';
import { dropInPaths, type DropIn } from '../../setup/drop-ins.ts';
import { accountsOf, verifyGrants } from '../../setup/verify-grants.ts';
import { describeGrantee, withoutRepeats } from '../../setup/grantees.ts';
import { remedyFor, rewriteRemedy } from '../../setup/remedies.ts';
import { pathsIn, unsafePathProblem } from '../../setup/root-files.ts';
import { askRootDoctor, setupCommand } from '../../setup/setup-command.ts';
import { readSudoConfig, type SudoConfig } from '../../setup/sudo-config.ts';
import { describeLine, describeBlockingLine, lineThatLogsInput } from '../../setup/sudo/blocking-lines.ts';
import { applyRules, listOwnRules, rulingIn } from '../../setup/sudo/ruling.ts';
import { includeOf, unreadDirectoryProblem } from '../../setup/sudo/sudoers-files.ts';
import { findSudo, visudoComplaint } from '../../setup/sudo/programs.ts';
import type { Directive } from '../../setup/sudo/syntax.ts';
import type { Machine } from '../shared/machine.ts';
import type { CommonOptions } from '../shared/options.ts';
import { fromError, passed, warning, type Check } from './check.ts';

const MOST_GRANTS_PROVED = 5;

/** Whether the grants work: all of them for root, and their own for a user. It never rejects. */
export async function checkGrants({ host, isRoot }: Machine, options: CommonOptions): Promise<Check[]> {
  try {
    const launchers = await installedLaunchers(host);
    const paths = host.name === null ? await pathProblems(host, launchers) : [];
    return [...warnings('helper', paths), ...(await (isRoot ? checkAll(host, options) : checkOwn(host, launchers)))];
  } catch (error) {
    return [fromError('grants', 'warning', toOnptsError(error))];
  }
}

async function pathProblems(host: Host, launchers: string[]): Promise<string[]> {
  const node = new RegExp(String.raw` (/\S+) (?:-\S+ )*\S+/${HELPER_SCRIPT} `);
  const paths = (await host.readFiles(launchers)).flatMap(({ path, value }) => [
    ...pathsIn(dirname(path)),
    ...(node.exec(value?.toString() ?? '')?.slice(1) ?? []),
  ]);
  return [unsafePathProblem(paths)].filter((problem) => problem !== undefined);
}

async function checkAll(host: Host, { signal }: CommonOptions): Promise<Check[]> {
  const sudoConfig = await readSudoConfig(host);
  if (!sudoConfig) return [];
  if (sudoConfig.dropIns.length === 0) return warnings('grants', await overridingRules(sudoConfig));
  const unread = unreadDirectoryProblem(sudoConfig.sudoers, sudoConfig.directory);
  if (unread !== undefined) return warnings('grants', [unread]);

  const grantees = withoutRepeats(sudoConfig.dropIns.flatMap((dropIn) => dropIn.grantees));
  const problems: string[] = [];
  const provedAs: string[] = [];
  for (const dropIn of sudoConfig.dropIns) {
    problems.push(...(await fileProblems(sudoConfig, dropIn)));
    const proves = dropIn.grantees.slice(0, MOST_GRANTS_PROVED);
    for (const found of await verifyGrants(sudoConfig, dropIn, {
      proves: (grantee) => proves.includes(grantee),
      signal,
    })) {
      problems.push(...found.problems);
      provedAs.push(...found.provedAs);
    }
  }
  if (problems.length > 0) return warnings('grants', problems);
  const proof = provedAs.length > 0 ? `; sudo runs the helper for ${printable([...new Set(provedAs)].join(', '))}` : '';
  return [passed('grants', (grantees.map(describeGrantee).join(', ') || 'none') + proof)];
}

/** Before anything is set up: the rules that sudo reads after the place of a grant, and that would override one. */
async function overridingRules(sudoConfig: SudoConfig): Promise<string[]> {
  const { sudoers, directory } = sudoConfig;
  const { entries = [], hostName } = sudoers;
  const include = includeOf(sudoers, directory);
  if (!include) return [];
  const { path } = dropInPaths(directory, 'onpts');
  const isBeforeGrant = ({ place }: Directive, index: number): boolean =>
    index <= entries.indexOf(include) || (dirname(place?.file ?? '') === directory && (place?.file ?? '') < path);
  const later = entries.filter((entry, index) => entry.kind !== 'rule' || !isBeforeGrant(entry, index));
  if (!later.some(({ kind }) => kind === 'rule')) return [];

  const launcher = launcherIn(SETUP_DIRECTORY);
  const problems = new Map<Directive, string>();
  for (const account of await accountsOf(sudoConfig, { kind: 'everyone' })) {
    const entry = applyRules(later, { account, hostName, launcher }).overriddenBy;
    if (!entry || problems.has(entry)) continue;
    const problem = `${describeLine(entry)} would override a grant to ${printable(account.name)}.`;
    problems.set(entry, `${problem}\n${remedyFor({ entry }, sudoConfig, launcher)}`);
  }
  return [...problems.values()];
}

async function fileProblems({ host }: SudoConfig, dropIn: DropIn): Promise<string[]> {
  const remedy = rewriteRemedy(dropIn, host.name);
  for (const path of dropIn.present) {
    const complaint = await visudoComplaint(host, path);
    if (complaint !== undefined) return [`An installed sudo complains of ${path}: ${complaint}\n${remedy}`];
  }
  if (dropIn.present.includes(dropIn.path)) return [];
  return [`${dropIn.formerPath} is from onpts 0.1.0, and a site's rule can easily override it.\n${remedy}`];
}

/** What can be wrong although the helper runs. Why it does not start is explained by the route. */
async function checkOwn(host: Host, launchers: string[]): Promise<Check[]> {
  const sudo = launchers.length > 0 ? await findSudo(host) : undefined;
  if (!sudo) return [];
  const [rules, account] = await Promise.all([listOwnRules(host, sudo.program), lookUpSudoUser(host)]);
  const askDoctor = askRootDoctor(host.name);
  const leaks = launchers
    .map((launcher) => rulingIn(rules, account, launcher))
    .flatMap((ruling) => (ruling.isGranted ? (lineThatLogsInput(ruling, sudo.isOriginal) ?? []) : []))
    .map((leak) => `${describeBlockingLine(leak, printable(account.name))}\n${askDoctor}`);

  const file = /^\S*sudoers\S*onpts[^\s:]*/m.exec(rules.complaints)?.[0];
  if (file === undefined) return warnings('grant', leaks);
  const remedy = file.endsWith('/onpts-package')
    ? 'Upgrade the onpts package.'
    : `To mend it, run: ${setupCommand(host.name)}`;
  return warnings('grant', [...leaks, `sudo complains of ${printable(file)} whenever it runs.\n${remedy}`]);
}

function warnings(name: string, problems: string[]): Check[] {
  return [...new Set(problems)].map((problem) => warning(name, problem));
}
