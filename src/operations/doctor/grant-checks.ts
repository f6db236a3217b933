import { dirname } from 'node:path';
import { toOnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import { printable } from '../../core/text.ts';
import { HELPER_SCRIPT } from '../../helper/locations.ts';
import { installedLaunchers } from '../../routes/helper/start-helper.ts';
import { accountOf } from '../../setup/accounts.ts';
import type { DropIn } from '../../setup/drop-ins.ts';
import { examineGrants } from '../../setup/examine.ts';
import { describeGrantee, withoutRepeats } from '../../setup/grantees.ts';
import { overridingRules } from '../../setup/overriding-rules.ts';
import { rewriteRemedy } from '../../setup/remedies.ts';
import { entriesOf } from '../../setup/root-files.ts';
import { unsafePathProblem } from '../../setup/session.ts';
import { askRootDoctor, setupCommand } from '../../setup/setup-command.ts';
import { readSudoConfig, type SudoConfig } from '../../setup/sudo-config.ts';
import { describeObstacle, leakIn } from '../../setup/sudo/obstacles.ts';
import { listOwnRules, rulingIn } from '../../setup/sudo/own-rules.ts';
import { unreadDirectoryProblem } from '../../setup/sudo/policy-files.ts';
import { findSudo, visudoComplaint } from '../../setup/sudo/programs.ts';
import type { Machine } from '../shared/machine.ts';
import type { CommonOptions } from '../shared/options.ts';
import { fromError, passed, warning, type Check } from './check.ts';

const MOST_GRANTS_PROVED = 5;

/** What sudo's rules make of the grants: of all of them for root, and of their own for a user. It never rejects. */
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
    ...entriesOf(dirname(path)),
    ...(node.exec(value?.toString() ?? '')?.slice(1) ?? []),
  ]);
  return [unsafePathProblem(paths)].filter((problem) => problem !== undefined);
}

async function checkAll(host: Host, { signal }: CommonOptions): Promise<Check[]> {
  const sudoConfig = await readSudoConfig(host);
  if (!sudoConfig) return [];
  if (sudoConfig.dropIns.length === 0) return warnings('grants', await overridingRules(sudoConfig));
  const unread = unreadDirectoryProblem(sudoConfig.policy, sudoConfig.directory);
  if (unread !== undefined) return warnings('grants', [unread]);

  const grantees = withoutRepeats(sudoConfig.dropIns.flatMap((dropIn) => dropIn.grantees));
  const problems: string[] = [];
  const provedAs: string[] = [];
  for (const dropIn of sudoConfig.dropIns) {
    problems.push(...(await fileProblems(sudoConfig, dropIn)));
    const proves = dropIn.grantees.slice(0, MOST_GRANTS_PROVED);
    for (const found of await examineGrants(sudoConfig, dropIn, {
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

async function fileProblems({ host }: SudoConfig, dropIn: DropIn): Promise<string[]> {
  const remedy = rewriteRemedy(dropIn, host.name);
  for (const path of dropIn.present) {
    const complaint = await visudoComplaint(host, path);
    if (complaint !== undefined) return [`An installed sudo complains of ${path}: ${complaint}\n${remedy}`];
  }
  if (dropIn.present.includes(dropIn.path)) return [];
  return [`${dropIn.formerPath} is from onpts 0.1.0, and a site's rule can easily override it.\n${remedy}`];
}

/** What stops the helper is told where it fails to start. This is for what goes wrong although it runs. */
async function checkOwn(host: Host, launchers: string[]): Promise<Check[]> {
  const sudo = launchers.length > 0 ? await findSudo(host) : undefined;
  if (!sudo) return [];
  const [rules, account] = await Promise.all([listOwnRules(host, sudo.program), accountOf(host)]);
  const askDoctor = askRootDoctor(host.name);
  const leaks = launchers
    .map((launcher) => rulingIn(rules, account, launcher))
    .flatMap((ruling) => (ruling.isGranted ? (leakIn(ruling, sudo.isClassic) ?? []) : []))
    .map((leak) => `${describeObstacle(leak, printable(account.name))}\n${askDoctor}`);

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
