import { lastLine, printable } from '../core/text.ts';
import type { SudoUser } from './accounts.ts';
import type { DropIn } from './drop-ins.ts';
import { trySudoAs } from './try-helper.ts';
import { remedyFor, rewriteRemedy } from './remedies.ts';
import { setupCommand, shellWord } from './setup-command.ts';
import type { SudoConfig } from './sudo-config.ts';
import { describeBlockingLine, lineThatLogsInput, lineThatBlocks, type BlockingLine } from './sudo/blocking-lines.ts';
import { accountComplaint, isRefusal } from './sudo/programs.ts';
import { applyRules } from './sudo/ruling.ts';
import type { Directive } from './sudo/syntax.ts';

/** How a grant fares for one account. */
export interface AccountOutcome {
  name: string;
  outcome: 'proved' | 'looks right' | 'stopped' | 'unclear';
  problem?: string;
  cause?: Directive | string;
}

/** The rules say where to look, and sudo has the last word. On another machine there are only the rules. */
export async function verifyAccount(
  sudoConfig: SudoConfig,
  dropIn: DropIn,
  account: SudoUser,
  { wantsProof, signal }: { wantsProof: boolean; signal: AbortSignal | undefined },
): Promise<AccountOutcome> {
  const { host, sudo, sudoers } = sudoConfig;
  const { name } = account;
  const { launcher } = dropIn;
  const ruling = applyRules(sudoers.entries ?? [], { account, hostName: sudoers.hostName, launcher });
  const outcomeWith = (outcome: AccountOutcome['outcome'], found: BlockingLine | undefined): AccountOutcome => {
    if (!found) return { name, outcome };
    const isFormerOnly = !dropIn.present.includes(dropIn.path);
    const remedy = isFormerOnly ? rewriteRemedy(dropIn, host.name) : remedyFor(found, sudoConfig, launcher);
    return { name, outcome, cause: found.entry, problem: `${describeBlockingLine(found, printable(name))}\n${remedy}` };
  };

  const blocker = lineThatBlocks(ruling, sudo.isOriginal);
  const asksSudo = host.name === null && (wantsProof || blocker !== undefined);
  if (!asksSudo)
    return blocker
      ? outcomeWith('stopped', blocker)
      : outcomeWith('looks right', lineThatLogsInput(ruling, sudo.isOriginal));
  const failure = await trySudoAs(account, sudo.program, launcher, signal);
  if (!failure) return outcomeWith('proved', lineThatLogsInput(ruling, sudo.isOriginal));
  const { said } = failure;
  if (failure.isHelpersFault) {
    const problem = `The helper starts for ${printable(name)}, but then breaks (${lastLine(said)}).`;
    const remedy = `To reinstall it, with another Node if need be, run: ${setupCommand(host.name)}`;
    return { name, outcome: 'stopped', cause: 'helper', problem: `${problem}\n${remedy}` };
  }
  if (blocker) return outcomeWith('stopped', blocker);

  const [outcome, problem] = isRefusal(said)
    ? ([
        'stopped',
        `sudo refuses ${printable(name)} the helper, perhaps by a rule from a netgroup or a directory service.`,
      ] as const)
    : ([
        'unclear',
        `sudo did not run the helper for ${printable(name)}, so the grant is not proved: ${accountComplaint(said) ?? lastLine(said)}`,
      ] as const);
  return {
    name,
    outcome,
    cause: outcome,
    problem: `${problem}\nTo see the account's rules, run: sudo ${sudo.program} -l -U ${shellWord(name)}`,
  };
}
