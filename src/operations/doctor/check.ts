import type { OnptsError } from '../../core/errors.ts';

export interface Check {
  name: string;
  status: 'ok' | 'warning' | 'failed';
  detail: string;
  remedy: string | null;
  /** The raw results, where the check is a measurement. Their form may change. */
  measured?: Record<string, unknown>;
}

export function passed(name: string, detail: string): Check {
  return { name, status: 'ok', detail, remedy: null };
}

/** As in an error, a second line says what to do. */
export function warning(name: string, problem: string): Check {
  const [detail = '', remedy = null] = problem.split('\n');
  return { name, status: 'warning', detail, remedy };
}

export function fromError(name: string, status: Check['status'], { message }: OnptsError): Check {
  return { ...warning(name, message), status };
}
