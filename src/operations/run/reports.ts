/** The words that the shell's script prints. A prompt hook or a trap may print others between them. */
export const REPORT = {
  /** Followed by the pid of the shell's last background job, if it has had one. */
  started: 'onpts-started',
  /** Followed by the command's status, and by that pid again. */
  ended: 'onpts-ended',
  /** Followed by the status with which the shell itself is exiting. */
  exited: 'onpts-exited',
  /** The shell has given up the script, as it does at Ctrl-C, and lives on. */
  dropped: 'onpts-dropped',
  /** It is a csh that cannot redirect a script. */
  unable: 'onpts-unable',
} as const;

type Word = keyof typeof REPORT;

const LONGEST_REPORT = 60;

/** What the shell has said about the command so far. */
export class Reports {
  /** Nobody holds the status pipe any longer. */
  isClosed = false;
  readonly #numbers = new Map<string, number[]>();
  #tail = '';

  add(bytes: Buffer): void {
    const text = this.#tail + bytes.toString('latin1');
    for (const [, word = '', numbers = ''] of text.matchAll(/(onpts-[a-z]+)((?: -?\d{0,10}){0,2})\r?\n/g)) {
      if (!this.#numbers.has(word)) this.#numbers.set(word, numbers.match(/\S+/g)?.map(Number) ?? []);
    }
    this.#tail = text.slice(-LONGEST_REPORT);
  }

  has(word: Word): boolean {
    return this.#numbers.has(REPORT[word]);
  }

  /** The command's exit status, or that of the shell which it ended. */
  get status(): number | undefined {
    const [status] = this.#numbers.get(REPORT.ended) ?? this.#numbers.get(REPORT.exited) ?? [];
    // To the number of a signal ksh adds 256 and yash 384, where other shells add 128.
    return status === undefined ? undefined : status > 256 ? 128 + (status % 128) : status & 255;
  }

  /** The pid of the last job that the command put in the background. */
  get newBackgroundPid(): number | undefined {
    const pid = this.#numbers.get(REPORT.ended)?.[1];
    return pid === this.#numbers.get(REPORT.started)?.[0] ? undefined : pid;
  }
}
