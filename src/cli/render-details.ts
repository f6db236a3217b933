import type { IdSet } from '../core/backend.ts';
import { countOf, printable } from '../core/text.ts';
import type { ProcessInfo, TerminalDetails } from '../library/show.ts';
import { describeCommand, describeDirectory, describeIdleTime, describeVerdict } from './describe.ts';
import { renderTable, type Column, type Row } from './table.ts';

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

export async function renderDetails(details: TerminalDetails): Promise<string[]> {
  const { host, path, owner, state, idleSeconds, modes, unreadBytes, processes } = details;
  const onOff = (isOn: boolean): string => (isOn ? 'on' : 'off');
  const facts = {
    Terminal: host === null ? path : `${path} on ${host}`,
    Owner: printable(owner),
    State: `${state}, last input ${describeIdleTime(idleSeconds)} ago`,
    Directory: describeDirectory(details),
    Modes: modes
      ? `${modes.lineMode ? 'line' : 'raw'} mode, echo ${onOff(modes.echo)}, signals ${onOff(modes.signals)}`
      : 'unknown',
    Unread: unreadBytes === null ? 'unknown' : countOf(unreadBytes, 'byte'),
    'May type': describeVerdict(details),
  };
  const lines = Object.entries(facts).map(([label, value]) => `${label.padEnd(11)}${value}`);
  if (processes.length === 0) return lines;

  const roots = processes.filter(({ parent }) => !processes.some(({ pid }) => pid === parent));
  const table = await renderTable(
    COLUMNS,
    roots.flatMap((root) => branch(root, processes, 0)),
  );
  const legend = processes.some(({ causesRefusal }) => causesRefusal)
    ? '* foreground   ! causes the refusal'
    : '* foreground';
  return [...lines, '', ...table, '', legend];
}

function branch(entry: ProcessInfo, all: ProcessInfo[], depth: number): Row[] {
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
