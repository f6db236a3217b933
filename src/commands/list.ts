import { COMMON_OPTIONS, commonOptions, refuseExtraOperands } from '../cli/common-options.ts';
import { defineCommand } from '../cli/definition.ts';
import { describeCommand, describeDirectory, describeIdleTime, describeVerdict } from '../cli/output/describe.ts';
import { complain, exitStatusAmong, print, printJson, tell } from '../cli/output/streams.ts';
import { renderTable, type Column, type Row } from '../cli/output/table.ts';
import { gistOf } from '../core/refusals.ts';
import { printable } from '../core/text.ts';
import type { TerminalReport } from '../operations/list/describe-terminals.ts';
import { terminalReports } from '../operations/list/list.ts';
import { hostNames } from '../operations/shared/fleet.ts';
import type { ListOptions } from '../operations/shared/options.ts';

const COLUMNS: Column[] = [
  { title: 'TERMINAL' },
  { title: 'OWNER' },
  { title: 'IDLE', alignRight: true },
  { title: 'PROGRAM', shortens: 'end' },
  { title: 'DIRECTORY', shortens: 'start' },
  { title: 'MAY TYPE', shortens: 'end', weight: 2.5 },
];

export default defineCommand({
  position: 50,
  summary: 'List terminals, what runs there, and whether you may type.',
  operands: '[TARGET]',
  description: ['It needs no privilege. A star marks your own terminal.'],
  examples: [
    ['onpts list', 'List the terminals of this machine.'],
    ['onpts list idle --json', 'Describe your idle shells to a script.'],
  ],
  options: COMMON_OPTIONS,
  exitStatuses: [
    ['0', 'The list is complete.'],
    ['1', 'Nothing matches, or no host answered.'],
    ['3', 'Some hosts failed.'],
  ],

  async perform(flags, operands) {
    refuseExtraOperands(operands, 1, 'list takes one target at most. Join names with commas, as in 2,5.');
    const notices: string[] = [];
    const failures: string[] = [];
    const options: ListOptions = {
      ...commonOptions(flags),
      target: operands[0],
      onNotice: (message) => notices.push(message),
      onHostError: (_, error) => failures.push(error.message),
    };
    // The table has no column for the state.
    const terminals = await terminalReports(options, flags.json === true);

    if (flags.json) printJson(terminals.map(({ info }) => info));
    else if (terminals.length === 0) notices.push(...(failures.length > 0 ? [] : ['No terminal is open.']));
    else print(...(await renderTable(flags.host ? [{ title: 'HOST' }, ...COLUMNS] : COLUMNS, terminals.map(toRow))));
    notices.forEach(tell);
    failures.forEach(complain);
    return exitStatusAmong(hostNames(flags.host).length, failures.length);
  },
});

function toRow({ info, activity, verdict }: TerminalReport): Row {
  const { host, name, self, owner, idleSeconds, foreground, route } = info;
  return {
    cells: [
      ...(host === null ? [] : [host]),
      self ? `${name} *` : name,
      printable(owner),
      describeIdleTime(idleSeconds),
      foreground ? describeCommand(foreground) : activity.foreground ? '-' : 'unknown',
      describeDirectory(info),
      describeVerdict(info, verdict.allowed ? null : gistOf(verdict.refusal)),
    ],
    style: route ? undefined : 'dim',
  };
}
