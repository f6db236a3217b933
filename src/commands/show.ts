import { BaseCommand } from '../cli/base-command.ts';
import { commonFlags, commonOptions, targetArg } from '../cli/flags.ts';
import { describeCommand, describeDirectory, describeIdleTime, describeVerdict } from '../cli/output/describe.ts';
import { complain, exitStatusAmong } from '../cli/output/streams.ts';
import { renderTable, type Column, type TableRow } from '../cli/output/table.ts';
import type { IdSet } from '../core/backend.ts';
import { describeBlindSpots } from '../core/refusals.ts';
import { countOf, printable } from '../core/text.ts';
import type { ProcessInfo, TerminalDetails } from '../operations/list/show.ts';

export default class Show extends BaseCommand<typeof Show> {
  static override summary = "Show one terminal's modes, processes and verdict.";
  static override description = 'It marks the foreground processes, and the process that causes a refusal.';
  static override examples = [{ command: 'onpts show 2', description: 'Find out why pts/2 is refused.' }];
  static override args = { target: targetArg };
  static override flags = commonFlags;
  static override enableJsonFlag = true;
  static override extraWordAdvice = 'show takes one target.';
  static override exitStatuses = {
    0: 'The terminal was shown, whatever its verdict.',
    1: 'The target is not exactly one terminal, or no host answered.',
    3: 'Some hosts failed.',
  };

  async run(): Promise<TerminalDetails | TerminalDetails[] | undefined> {
    const { show } = await import('../operations/list/show.ts');
    const outcomes = await show(this.args.target, commonOptions(this.flags));
    if (outcomes.length === 1 && outcomes[0]?.error) throw outcomes[0].error;

    const shown = outcomes.flatMap(({ value }) => value ?? []);
    for (const [index, details] of shown.entries())
      this.log([...(index > 0 ? [''] : []), ...(await renderDetails(details))].join('\n'));
    for (const { error } of outcomes) if (error) complain(error.message);
    this.exitStatus = exitStatusAmong(outcomes.length, outcomes.length - shown.length);
    return outcomes.length === 1 ? shown[0] : shown;
  }
}

const LABEL_WIDTH = 11;
const COLUMNS: Column[] = [
  { title: '' },
  { title: 'PID', alignRight: true },
  { title: 'UID' },
  { title: 'GID' },
  { title: 'STATE' },
  { title: 'CPU', alignRight: true },
  { title: 'MEM', alignRight: true },
  { title: 'START' },
  { title: 'COMMAND', shortens: 'end' },
];

async function renderDetails(details: TerminalDetails): Promise<string[]> {
  const { host, path, owner, state, stateUnknown, idleSeconds, modes, unreadBytes, processes, blindSpots } = details;
  const onOff = (isOn: boolean): string => (isOn ? 'on' : 'off');
  const facts = {
    Terminal: host === null ? path : `${path} on ${host}`,
    Owner: printable(owner),
    State: `${stateUnknown === null ? state : `unknown (${stateUnknown})`}, last input ${describeIdleTime(idleSeconds)} ago`,
    Directory: describeDirectory(details),
    Modes: modes
      ? `${modes.lineMode ? 'line' : 'raw'} mode, echo ${onOff(modes.echo)}, signals ${onOff(modes.signals)}`
      : 'unknown',
    Unread: unreadBytes === null ? 'unknown' : countOf(unreadBytes, 'byte'),
    ...(details.outputStopped && {
      Output: `stopped by Ctrl-S, or by an emulator that is not reading. To resume: onpts keys ${details.name} C-q`,
    }),
    'May type': describeVerdict(details),
    Route: details.route ?? 'none',
    Screen: describeScreen(details),
  };
  const lines = Object.entries(facts).map(
    ([label, value]) => label.padEnd(LABEL_WIDTH) + value.replaceAll('\n', `\n${' '.repeat(LABEL_WIDTH)}`),
  );
  if (processes.length === 0) return lines;

  const roots = processes.filter(({ parent }) => !processes.some(({ pid }) => pid === parent));
  const table = await renderTable(
    COLUMNS,
    roots.flatMap((root) => branch(root, processes, 0)),
  );
  const legend = processes.some(({ causesRefusal }) => causesRefusal)
    ? '* foreground   ! causes the refusal'
    : '* foreground';
  return [...lines, '', ...table, '', legend, ...(blindSpots.length > 0 ? [describeBlindSpots(blindSpots)] : [])];
}

function describeScreen({ screen, screenProblem }: TerminalDetails): string {
  if (screen !== null) return `can be read, from ${screen}`;
  return screenProblem === null ? 'none that you can read' : `cannot be read: ${screenProblem}`;
}

function branch(entry: ProcessInfo, all: ProcessInfo[], depth: number): TableRow[] {
  const { pid, credentials, foreground, causesRefusal } = entry;
  const percent = (value: number | null): string => (value === null ? '-' : `${value.toFixed(1)}%`);
  const cells = [
    (causesRefusal ? '!' : '') + (foreground ? '*' : ''),
    String(pid),
    describeIds(credentials?.map(({ uids }) => uids)),
    describeIds(credentials?.map(({ gids }) => gids)),
    entry.state,
    percent(entry.cpuPercent),
    percent(entry.memoryPercent),
    describeStart(entry.startTime),
    '  '.repeat(depth) + describeCommand(entry),
  ];
  const children = all.filter(({ parent }) => parent === pid);
  return [
    { cells, style: causesRefusal ? 'red' : undefined },
    ...children.flatMap((child) => branch(child, all, depth + 1)),
  ];
}

/** One number if all ids agree. Otherwise the real one comes first. */
function describeIds(sets: IdSet[] | undefined): string {
  const ids = sets?.flatMap(({ real, effective, saved, fileSystem }) => [
    real,
    effective,
    saved ?? real,
    fileSystem ?? real,
  ]);
  return ids ? [...new Set(ids)].join('/') : '?';
}

function describeStart(startTime: string | null): string {
  if (startTime === null) return '-';
  const start = new Date(startTime);
  return start.toDateString() === new Date().toDateString()
    ? start.toTimeString().slice(0, 5)
    : start.toDateString().slice(4, 10);
}
