import { OnptsError, toReport, type ErrorCode, type ErrorReport } from '../../core/errors.ts';
import type { HostOutcome } from './fleet.ts';

/** Everything was typed, and only what came of it was not seen. */
export function isWaitFailure(code: ErrorCode): boolean {
  return code === 'WAIT_TIMEOUT' || code === 'WAIT_UNSEEN' || code === 'REPLY_LOST';
}

/**
 * The results of all hosts' targets. If any has failed it throws, with all results on the error. `failed` makes the result
 * of a host that knows no target, unless that is the only host, whose error is thrown as it is.
 */
export function allResults<Result extends { error: ErrorReport | null }>(
  outcomes: HostOutcome<Result[]>[],
  failed: (host: string | null, error: ErrorReport) => Result,
): { results: Result[] } {
  if (outcomes.length === 1 && outcomes[0]?.error) throw outcomes[0].error;
  const results = outcomes.flatMap(({ host, value, error }) => value ?? [failed(host, toReport(error))]);
  const failures = results.flatMap(({ error }) => error ?? []);
  const worst = failures.find(({ code }) => !isWaitFailure(code)) ?? failures[0];
  if (worst) throw Object.assign(new OnptsError(worst.code, worst.message), { results });
  return { results };
}
