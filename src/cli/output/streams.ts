import { once } from '../../core/batch.ts';

export const EXIT = { done: 0, nothing: 1, part: 3, waitTimedOut: 4 } as const;

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };
export type Style = keyof typeof STYLES;

let hasOutput = false;
let hasStatus = false;

/** A reader that has seen enough, such as `head`, is no error. */
function quiet(stream: NodeJS.WriteStream): NodeJS.WriteStream {
  hasOutput = true;
  // oclif's own listener would throw.
  return stream.removeAllListeners('error').on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE' || stream !== process.stdout) return;
    process.stderr.write(`Cannot write the output (${error.code}).\n`);
    process.exitCode ||= EXIT.nothing;
  });
}

function opener(stream: NodeJS.WriteStream): () => NodeJS.WriteStream {
  const open = once(() => quiet(stream));
  return () => {
    showStatus('');
    return open();
  };
}

export const stdout = opener(process.stdout);
export const stderr = opener(process.stderr);
export const STREAMS = { stdout, stderr };

/** Shows a line that the next output erases, if standard error is a terminal. */
export function showStatus(text: string): void {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb' || !(text || hasStatus)) return;
  hasStatus = text !== '';
  process.stderr.write(`\r\x1b[K${text}`);
}

/** With no output to flush there is nothing to wait for. */
export function finish(): void {
  if (!hasOutput) process.exit();
}

export function print(...lines: string[]): void {
  stdout().write(lines.map((line) => `${line}\n`).join(''));
}

/** JSON escapes the C0 controls, but a terminal obeys DEL and the C1 ones too. */
export function printJson(value: unknown): void {
  print(
    JSON.stringify(value, null, 2).replace(/[\x7f-\x9f]/g, (control) => `\\u00${control.charCodeAt(0).toString(16)}`),
  );
}

export function tell(message: string): void {
  stderr().write(`${message}\n`);
}

export function complain(message: string): void {
  tell(message.replace(/.*/, (first) => paint('red', first, stderr())));
}

export function paint(style: Style | undefined, text: string, stream = stdout()): string {
  const hasColour = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return style && hasColour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

export function exitStatusAmong(hosts: number, failedHosts: number): number {
  if (failedHosts === 0) return EXIT.done;
  return failedHosts < hosts ? EXIT.part : EXIT.nothing;
}
