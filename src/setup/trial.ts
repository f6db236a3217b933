import { lastLine, printable } from '../core/text.ts';
import type { Account } from './accounts.ts';
import type { DropIn } from './drop-ins.ts';
import { trySudoAs } from './proof.ts';
import { remedyFor, rewriteRemedy } from './remedies.ts';
import { setupCommand, shellWord } from './setup-command.ts';
import type { SudoConfig } from './sudo-config.ts';
import { describeObstacle, leakIn, obstacleIn, type Obstacle } from './sudo/obstacles.ts';
import { accountComplaint, isRefusal } from './sudo/programs.ts';
import { rule } from './sudo/ruling.ts';
import type { Entry } from './sudo/syntax.ts';

/** How a grant fares for one account. */
export interface Trial {
  name: string;
  outcome: 'proved' | 'looks right' | 'stopped' | 'unclear';
  problem?: string;
  cause?: Entry | string;
}

/** The rules say where to look, and sudo has the last word. On another machine there are only the rules. */
export async function tryAccount(
  sudoConfig: SudoConfig,
  dropIn: DropIn,
  account: Account,
  { wantsProof, signal }: { wantsProof: boolean; signal: AbortSignal | undefined },
): Promise<Trial> {
  const { host, sudo, policy } = sudoConfig;
  const { name } = account;
  const { launcher } = dropIn;
  const ruling = rule(policy.entries ?? [], { account, hostName: policy.hostName, launcher });
  const blaming = (outcome: Trial['outcome'], found: Obstacle | undefined): Trial => {
    if (!found) return { name, outcome };
    const isFormerOnly = !dropIn.present.includes(dropIn.path);
    const remedy = isFormerOnly ? rewriteRemedy(dropIn, host.name) : remedyFor(found, sudoConfig, launcher);
    return { name, outcome, cause: found.entry, problem: `${describeObstacle(found, printable(name))}\n${remedy}` };
  };

  const obstacle = obstacleIn(ruling, sudo.isClassic);
  const asksSudo = host.name === null && (wantsProof || obstacle !== undefined);
  if (!asksSudo)
    return obstacle ? blaming('stopped', obstacle) : blaming('looks right', leakIn(ruling, sudo.isClassic));
  const failure = await trySudoAs(account, sudo.program, launcher, signal);
  if (!failure) return blaming('proved', leakIn(ruling, sudo.isClassic));
  const { said } = failure;
  if (failure.isHelpersFault) {
    const problem = `The helper starts for ${printable(name)}, but then breaks (${lastLine(said)}).`;
    const remedy = `To reinstall it, with another Node if need be, run: ${setupCommand(host.name)}`;
    return { name, outcome: 'stopped', cause: 'helper', problem: `${problem}\n${remedy}` };
  }
  if (obstacle) return blaming('stopped', obstacle);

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
