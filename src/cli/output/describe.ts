import { baseName, printable } from '../../core/text.ts';
import type { TerminalInfo } from '../../operations/list/terminal-info.ts';

/** A terminal's name, with its host's. */
export function labelOf({ host, name }: { host: string | null; name: string | null }): string {
  return host === null ? `${name}` : `${name} on ${host}`;
}

/** With several targets, each line of one's text starts with its name. */
export function labelled(text: string, result: Parameters<typeof labelOf>[0], all: unknown[]): string {
  return all.length > 1 ? text.replace(/(?<=^|\n)/g, () => `${labelOf(result)}: `) : text;
}

export function describeCommand({ command, args }: { command: string; args: string[] | null }): string {
  const [program = command, ...rest] = args ?? [];
  return printable([baseName(program), ...rest].join(' ').trim() || command);
}

export function describeIdleTime(seconds: number): string {
  if (seconds < 60) return `${seconds}s`;
  if (seconds < 3600) return `${Math.floor(seconds / 60)}m`;
  return seconds < 86_400 ? `${Math.floor(seconds / 3600)}h` : `${Math.floor(seconds / 86_400)}d`;
}

export function describeVerdict({ allowed, reason, route, state }: TerminalInfo, gist = reason): string {
  if (!allowed) return `no: ${gist}`;
  if (route === null) return 'no: no route reaches it';
  return state === 'password' ? 'yes: asks for a password' : 'yes';
}

export function describeDirectory({ cwd, host }: TerminalInfo): string {
  const home = host === null ? process.env.HOME?.replace(/\/$/, '') : undefined;
  if (cwd === null) return '-';
  return printable(home && `${cwd}/`.startsWith(`${home}/`) ? `~${cwd.slice(home.length)}` : cwd);
}
