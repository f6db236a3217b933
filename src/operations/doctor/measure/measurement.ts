import type { Check } from '../check.ts';

/** What one measurement showed. */
export interface Measurement {
  summary: string;
  /** How the machine differs from what the backend assumes, in ways that could lose a byte and in ways that cannot. */
  dangers?: string[];
  differences?: string[];
  measured: Record<string, unknown>;
}

const REPORT = 'Please report this, with the output of "onpts doctor --json".';

export function toCheck(name: string, { summary, dangers = [], differences = [], measured }: Measurement): Check {
  const surprises = [...dangers, ...differences].join('; ');
  if (surprises === '') return { name, status: 'ok', detail: summary, remedy: null, measured };
  if (dangers.length === 0) return { name, status: 'warning', detail: surprises, remedy: REPORT, measured };
  return { name, status: 'failed', detail: `${surprises}, so bytes could be lost`, remedy: REPORT, measured };
}
