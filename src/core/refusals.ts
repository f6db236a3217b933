// The one place that words the policy's verdicts.
import type { Tie } from './occupants.ts';
import type { BlindSpot, Excess, Refusal } from './policy.ts';
import { printable } from './text.ts';

export const TIES: Record<Tie, string> = {
  terminal: '',
  holder: ', and holds the terminal open',
  descendant: ', and descends from a process on the terminal',
  relay: ', and is behind a relay that runs on the terminal',
  withheld: ", hides its descriptors, and started after the terminal's session",
};

export function refusalMessage(terminalName: string, refusal: Refusal): string {
  return refusal.rule === 'worded' ? refusal.message : `Permission denied for ${terminalName}: ${reasonOf(refusal)}.`;
}

export function reasonOf(refusal: Refusal): string {
  switch (refusal.rule) {
    case 'own-terminal':
      return 'it is your own terminal';
    case 'owner':
      return `it belongs to uid ${refusal.id}, not ${refusal.caller}`;
    case 'no-process':
      return 'no process is visible on it';
    case 'no-leader':
      return 'no session leader is visible on it';
    case 'gap':
      return `its processes cannot all be checked (${printable(refusal.problem)})`;
    case 'worded':
      return refusal.message;
    default:
      return `process ${refusal.pid} (${printable(refusal.command)}) ${describeExcess(refusal)}${TIES[refusal.tie]}`;
  }
}

/** For a column of a table. */
export function gistOf(refusal: Refusal): string {
  if (refusal.rule === 'own-terminal') return 'your own terminal';
  if (refusal.rule === 'owner') return `belongs to uid ${refusal.id}`;
  if (refusal.rule === 'no-process' || refusal.rule === 'no-leader') return 'no session in sight';
  if (!('pid' in refusal)) return reasonOf(refusal);
  const excess = 'kind' in refusal ? `has ${refusal.rule} ${refusal.id}` : describeExcess(refusal);
  return `${printable(refusal.command)} ${excess}`;
}

export function describeBlindSpots(blindSpots: BlindSpot[]): string {
  const named = blindSpots.map(({ pid, command }) => `${pid} (${printable(command)})`).join(', ');
  return `Not even root is shown which terminals are held by process ${named}. The policy counts such a process only if it is root's own, and started after the terminal's session.`;
}

function describeExcess(excess: Excess): string {
  const kind = 'kind' in excess && excess.kind.replace('fileSystem', 'file-system');
  switch (excess.rule) {
    case 'uid':
      return `has ${kind || ''} uid ${excess.id}, not ${excess.caller}`;
    case 'gid':
      return `has ${kind || ''} gid ${excess.id}, a group that you are not in`;
    case 'group':
      return `is in group ${excess.id}, which you are not`;
    case 'privilege':
      return `holds ${printable(excess.privilege)}`;
    case 'unreadable':
      return `cannot be checked (${printable(excess.problem)})`;
  }
}
