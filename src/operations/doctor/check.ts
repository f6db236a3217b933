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

/** An error's second line says what to do. */
export function fromError(name: string, status: Check['status'], { message }: OnptsError): Check {
  const [detail = '', remedy = null] = message.split('\n');
  return { name, status, detail, remedy };
}
