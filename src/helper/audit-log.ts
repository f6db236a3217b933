import type { Delivered } from '../core/delivery/typist.ts';
import type { ErrorReport } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { printable } from '../core/text.ts';
import { breathe } from '../core/time.ts';

/** The syslog record: who, which terminal, how many bytes and the verdict. It is never given the text. */
export class AuditLog {
  readonly #host: Host;
  readonly #who: string;
  readonly #unwritten: string[] = [];
  #writing: Promise<unknown> = Promise.resolve();

  constructor(host: Host, userName: string, uid: number) {
    this.#host = host;
    this.#who = `user=${printable(userName)} uid=${uid}`;
  }

  recordSend(terminalName: string, { bytesTyped, error }: Delivered): void {
    const verdict = error?.code === 'PERMISSION_DENIED' ? 'refused' : 'allowed';
    this.#record(`terminal=${terminalName} bytes=${bytesTyped} verdict=${verdict}`, error);
  }

  recordBadRequest(error: ErrorReport): void {
    this.#record('bytes=0 verdict=refused', error);
  }

  async flush(): Promise<void> {
    await this.#writing;
  }

  #record(fields: string, error: ErrorReport | null): void {
    const outcome = error ? ` error=${error.code} ${printable(error.message)}` : '';
    // Records that come while logger runs share its next run.
    if (this.#unwritten.push(`${this.#who} ${fields}${outcome}\n`) > 1) return;
    const write = async (): Promise<void> => {
      // The caller gets its result first.
      await breathe();
      await this.#host.run(['logger', '-t', 'onpts', '-p', 'auth.notice'], {
        input: this.#unwritten.splice(0).join(''),
      });
    };
    this.#writing = this.#writing.then(write).catch(() => undefined);
  }
}
