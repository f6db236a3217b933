// Why a user cannot start the helper, from what that user can see. Each answer is two lines: the cause and the remedy.
import { backendFor } from '../../backends/platforms.ts';
import type { Host } from '../../core/host.ts';
import type { Sandbox } from '../../core/system.ts';
import { lastLine, printable } from '../../core/text.ts';
import { launcherIn, PACKAGE_DIRECTORY } from '../../helper/locations.ts';
import { lookUpSudoUser, type SudoUser } from '../../setup/accounts.ts';
import { askRootDoctor, setupCommand, shellWord } from '../../setup/setup-command.ts';
import { describeBlockingLine, lineThatBlocks } from '../../setup/sudo/blocking-lines.ts';
import { listOwnRules, rulingIn } from '../../setup/sudo/ruling.ts';
import { accountComplaint, isRefusal } from '../../setup/sudo/programs.ts';
import type { FailedStart } from './failed-start.ts';

/** Each try leaves a line in sudo's log. */
const MOST_GROUPS_TRIED = 8;

export async function diagnose(host: Host, failures: FailedStart[]): Promise<string> {
  const setup = setupCommand(host.name);
  // With two helpers, being refused one of them says the least.
  const failure =
    failures.find(({ isOutdated }) => isOutdated) ?? failures.find(({ said }) => !isRefusal(said)) ?? failures[0];
  if (!failure) return `The helper, which lets an ordinary user type, is not set up here.\nRun this once: ${setup}`;

  const { sudo, launcher, said } = failure;
  const isPackaged = launcher === launcherIn(PACKAGE_DIRECTORY);
  if (failure.isOutdated)
    return `The installed helper does not fit this onpts.\n${isPackaged ? 'Upgrade the onpts package.' : `To replace it, run: ${setup}`}`;
  if (failure.isSudoMissing)
    return 'The helper runs through sudo, which is not installed.\nInstall sudo, or run onpts as root.';
  const { system } = await backendFor(host);
  const sandbox = isRefusal(said) ? undefined : sandboxProblem(await system.describeSandbox?.(host), said);
  if (sandbox !== undefined) return sandbox;

  const account = await lookUpSudoUser(host);
  const complaint = accountComplaint(said);
  if (complaint !== undefined)
    return `sudo turns your account away, whatever its grants (${complaint}).\nAn admin sees when it expires with: sudo ${system.accountStatusCommand} ${shellWord(account.name)}`;
  const askDoctor = askRootDoctor(host.name);
  const rules = await listOwnRules(host, sudo);
  for (const ruling of failures.map((other) => rulingIn(rules, account, other.launcher))) {
    const blocker = ruling.isGranted ? lineThatBlocks(ruling, true) : undefined;
    if (blocker) return `${describeBlockingLine(blocker, printable(account.name))}\n${askDoctor}`;
  }
  if (isRefusal(said)) return (await newGroupProblem(host, account, failures)) ?? notGranted(account, setup);

  const last = lastLine(said) || 'it says nothing';
  if (said.includes('must have a tty')) return `The helper cannot start, since sudo has requiretty on.\n${askDoctor}`;
  if (/ulimit|too many open files|cannot allocate|out of memory|temporarily unavailable/i.test(said))
    return `The helper cannot start within the limits of this process (${last}).\nSee them with: ulimit -a`;
  if (last.startsWith('sudo') && !last.includes(launcher))
    return `sudo itself fails, before it comes to the helper (${last}).\nTo try it alone, run: ${sudo} -l`;
  return `The helper does not start (${last}).\n${isPackaged ? 'Reinstall the onpts package.' : `To reinstall it, run: ${setup}`}`;
}

/** `said` is by the sudo that failed. */
function sandboxProblem(sandbox: Sandbox | undefined, said: string): string | undefined {
  const cause = sandbox?.stopsSetuid ?? (said.includes('nosuid') ? 'a file system that is mounted nosuid' : undefined);
  if (cause === undefined) return undefined;
  const service = sandbox?.service;
  const lift = service
    ? `, or look for that setting in ${printable(service.name)}: ${service.editCommand} ${shellWord(service.name)}`
    : '.';
  return `The helper runs through sudo, which a sandbox around this process has disarmed: ${cause}.\nRun onpts outside it${lift}`;
}

function notGranted({ name }: SudoUser, setup: string): string {
  return `Permission denied: your account has not been granted the helper.\nAn admin grants it with: ${setup} --user ${shellWord(name)}`;
}

/** A process keeps the groups of its login. sg takes on one that the account has gained since, and asks sudo anew. */
async function newGroupProblem(host: Host, login: SudoUser, failures: FailedStart[]): Promise<string | undefined> {
  const { groups } = await lookUpSudoUser(host, login.name).catch(() => login);
  const gained = groups.filter(({ id }) => !login.groups.some((group) => group.id === id));
  for (const { name } of gained.slice(0, MOST_GROUPS_TRIED)) {
    const rules = await listOwnRules(host, failures[0]?.sudo ?? 'sudo', name);
    if (failures.some(({ launcher }) => rulingIn(rules, login, launcher).isGranted)) {
      return `Permission denied: the group ${printable(name)} has a grant, but you joined it after this login began.\nLog in again. A tmux or screen that is already running keeps the old groups.`;
    }
  }
  return undefined;
}
