/** The words that the shell's script prints. A prompt hook or a trap may print others between them. */
export const REPORT = {
  started: 'onpts-started',
  ended: 'onpts-ended',
  exited: 'onpts-exited',
  unable: 'onpts-unable',
} as const;

const LONGEST_REPORT = 40;

/** What the shell has said about the command so far. */
export class Reports {
  hasStarted = false;
  /** It is a csh that cannot redirect a script. */
  isUnable = false;
  /** The command's status, as the shell spells it. */
  ended: number | undefined;
  /** The status with which the shell itself is exiting. */
  exited: number | undefined;
  /** Nobody holds the status pipe any longer. */
  isClosed = false;
  #tail = '';

  add(bytes: Buffer): void {
    const text = this.#tail + bytes.toString('latin1');
    const statusAfter = (word: string): number | undefined => {
      const digits = new RegExp(`${word} (-?\\d{1,10})\\r?\\n`).exec(text)?.[1];
      return digits === undefined ? undefined : Number(digits);
    };
    this.hasStarted ||= text.includes(REPORT.started);
    this.isUnable ||= text.includes(REPORT.unable);
    this.ended ??= statusAfter(REPORT.ended);
    this.exited ??= statusAfter(REPORT.exited);
    this.#tail = text.slice(-LONGEST_REPORT);
  }
}
