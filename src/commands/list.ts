import * as Args from '@oclif/core/args';
import { BaseCommand } from '../cli/base-command.ts';
import { commonFlags, commonOptions } from '../cli/flags.ts';
import { describeCommand, describeDirectory, describeIdleTime, describeVerdict } from '../cli/output/describe.ts';
import { complain, exitStatusAmong, tell } from '../cli/output/streams.ts';
import { renderTable, type Column, type TableRow } from '../cli/output/table.ts';
import { gistOf } from '../core/refusals.ts';
import { printable } from '../core/text.ts';
import type { TerminalReport } from '../operations/list/describe-terminals.ts';
import type { TerminalInfo } from '../operations/list/terminal-info.ts';
import type { ListOptions } from '../operations/shared/options.ts';

const COLUMNS: Column[] = [
  { title: 'TERMINAL' },
  { title: 'OWNER', dropOrder: 3 },
  { title: 'IDLE', alignRight: true, dropOrder: 2 },
  { title: 'PROGRAM', shortens: 'end' },
  { title: 'DIRECTORY', shortens: 'start', dropOrder: 1 },
  { title: 'MAY TYPE', shortens: 'end', weight: 2.5 },
];

export default class List extends BaseCommand<typeof List> {
  static override summary = 'List terminals, what runs there, and whether you may type.';
  static override description = 'It needs no privilege. A star marks your own terminal.';
  static override examples = [
    { command: 'onpts list', description: 'List the terminals of this machine.' },
    { command: 'onpts list idle --json', description: 'Describe your idle shells to a script.' },
  ];
  static override hiddenAliases = ['ls'];
  static override args = { target: Args.string({ ignoreStdin: true }) };
  static override flags = commonFlags;
  static override enableJsonFlag = true;
  static override extraWordAdvice = 'list takes one target at most. Join names with commas, as in 2,5.';
  static override exitStatuses = {
    0: 'The list is complete.',
    1: 'Nothing matches, or no host answered.',
    3: 'Some hosts failed.',
  };

  async run(): Promise<TerminalInfo[]> {
    const { terminalReports } = await import('../operations/list/list.ts');
    const notices: string[] = [];
    const failures: string[] = [];
    const options: ListOptions = {
      ...commonOptions(this.flags),
      target: this.args.target,
      onNotice: (message) => notices.push(message),
      onHostError: (_, error) => failures.push(error.message),
    };
    // The table has no column for the state.
    const terminals = await terminalReports(options, this.jsonEnabled());

    if (!this.jsonEnabled()) {
      const columns = options.host ? [{ title: 'HOST' }, ...COLUMNS] : COLUMNS;
      if (terminals.length > 0) this.log((await renderTable(columns, terminals.map(toRow))).join('\n'));
      else if (failures.length === 0) notices.push('No terminal is open.');
    }
    notices.forEach(tell);
    failures.forEach(complain);
    this.exitStatus = exitStatusAmong(this.flags.host?.length ?? 1, failures.length);
    return terminals.map(({ info }) => info);
  }
}

function toRow({ info, activity, verdict }: TerminalReport): TableRow {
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
