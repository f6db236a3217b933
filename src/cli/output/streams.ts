import { once } from '../../core/batch.ts';
import { toReport } from '../../core/errors.ts';

export const EXIT = { done: 0, nothing: 1, part: 3, waitTimedOut: 4 } as const;

const STYLES = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33 };
export type Style = keyof typeof STYLES;

let hasOutput = false;

/** A reader that has seen enough, such as `head`, is no error. */
function quiet(stream: NodeJS.WriteStream): NodeJS.WriteStream {
  hasOutput = true;
  return stream.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code === 'EPIPE' || stream !== process.stdout) return;
    process.stderr.write(`Cannot write the output (${error.code}).\n`);
    process.exitCode ||= EXIT.nothing;
  });
}

// Node sets a stream up when it is first touched, which a send that prints nothing need not pay for.
export const stdout = once(() => quiet(process.stdout));
export const stderr = once(() => quiet(process.stderr));

/** With no output to flush there is nothing to wait for. */
export function finish(status: number): void {
  process.exitCode ||= status;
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

/** For a failure that comes before any result. */
export function reportFailure(error: unknown, json: boolean): void {
  const report = toReport(error);
  if (json) printJson({ error: report });
  else complain(report.message);
}

export function paint(style: Style | undefined, text: string, stream = stdout()): string {
  const hasColour = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return style && hasColour ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

export function exitStatusAmong(hosts: number, failedHosts: number): number {
  if (failedHosts === 0) return EXIT.done;
  return failedHosts < hosts ? EXIT.part : EXIT.nothing;
}
