import { OnptsError } from '../../core/errors.ts';
import type { Host } from '../../core/host.ts';
import type { FailedStart } from './failed-start.ts';

export type { FailedStart };

/** Finding the cause takes several programs, which a send that goes on to another route need not wait for. */
export class HelperUnavailable extends OnptsError {
  readonly #host: Host;
  readonly #failures: FailedStart[];

  /** There is one failure for each installed helper. */
  constructor(host: Host, failures: FailedStart[]) {
    const code = failures.some(({ isOutdated }) => isOutdated) ? 'HELPER_OUTDATED' : 'NOT_SET_UP';
    super(code, 'The helper, which lets an ordinary user type, cannot be used.\nTo learn why, run: onpts doctor');
    this.#host = host;
    this.#failures = failures;
  }

  async explain(): Promise<OnptsError> {
    const { diagnose } = await import('./diagnosis.ts');
    return diagnose(this.#host, this.#failures).then(
      (message) => new OnptsError(this.code, message),
      () => this,
    );
  }
}

/** The error with its cause and remedy, if it says that the helper is unavailable. The host must still be connected. */
export async function explained<T>(error: T): Promise<T | OnptsError> {
  return error instanceof HelperUnavailable ? error.explain() : error;
}
