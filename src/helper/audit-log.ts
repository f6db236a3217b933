import type { Delivered } from '../core/delivery/sender.ts';
import { OnptsError, type ErrorReport } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { lastLine, printable } from '../core/text.ts';
import { sleep } from '../core/time.ts';

/** Writes one record. Resolves to the reason if a log is listening and did not get it. */
export type Syslog = (record: string) => Promise<string | undefined>;

export const SYSLOG_SOCKET = '/dev/log';
const AUTH_NOTICE = 37;
export const NOBODY_LISTENS = ['ENOENT', 'ECONNREFUSED'];
const BUSY_TRIES = 100;

/** The records of who typed where: the verdict before the first byte, and the count after the last. They never hold the text. */
export class AuditLog {
  readonly #syslog: Syslog;
  readonly #who: string;

  constructor(syslog: Syslog, userName: string, uid: number) {
    this.#syslog = syslog;
    this.#who = `user=${printable(userName)} uid=${uid}`;
  }

  /** Throws if the record is lost, so that nothing is typed. */
  async recordStart(terminalName: string): Promise<void> {
    const problem = await this.#syslog(`${this.#who} terminal=${terminalName} verdict=allowed`);
    if (problem === undefined) return;
    throw new OnptsError(
      'SYSTEM_ERROR',
      `The helper cannot write its record to syslog (${problem}), so it types nothing.`,
    );
  }

  async recordEnd(terminalName: string, wasAllowed: boolean, { bytesTyped, error, refusal }: Delivered): Promise<void> {
    const verdict = refusal ? 'refused' : wasAllowed ? 'allowed' : 'none';
    // As JSON, so that no process's name can pose as a field.
    const cause = refusal ? ` refusal=${asciiJson(refusal)}` : error ? ` error=${error.code}` : '';
    await this.#syslog(`${this.#who} terminal=${terminalName} bytes=${bytesTyped} verdict=${verdict}${cause}`);
  }

  async recordBadRequest({ code }: ErrorReport): Promise<void> {
    await this.#syslog(`${this.#who} bytes=0 verdict=refused error=${code}`);
  }
}

/** JSON.stringify leaves DEL, the other controls above it and direction overrides as they are. */
function asciiJson(value: unknown): string {
  return JSON.stringify(value).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Straight to the socket: a program in between could fail without saying so. */
export function socketSyslog(host: Host): Syslog {
  return async (record) => {
    for (let tries = 1; ; tries++) {
      const { errno } = await host.sendDatagram(SYSLOG_SOCKET, Buffer.from(`<${AUTH_NOTICE}>onpts: ${record}`));
      // Some daemons listen on a stream.
      if (errno === 'EPROTOTYPE') return loggerSyslog(host, 'auth.notice')(record);
      if (errno !== 'EAGAIN' || tries === BUSY_TRIES)
        return errno && NOBODY_LISTENS.includes(errno) ? undefined : errno;
      await sleep(tries);
    }
  };
}

export function loggerSyslog(host: Host, priority: string): Syslog {
  return async (record) => {
    const { status, stderr } = await host.run(['logger', '-t', 'onpts', '-p', priority, record]);
    return status === 0 ? undefined : `logger: ${lastLine(stderr) || `status ${status}`}`;
  };
}
