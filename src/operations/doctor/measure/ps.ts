import type { Probes } from '../../../backends/shared/probes.ts';
import { LEADING_COLUMNS } from '../../../backends/shared/ps-output.ts';
import type { Host } from '../../../core/host.ts';
import { lastLine } from '../../../core/text.ts';
import type { Measurement } from './test-pty.ts';

/** Which columns ps has, and what each prints for the session leader `pid`. The backend says what a missing one costs. */
export async function measurePs(host: Host, { ps, otherColumns }: Probes, pid: number): Promise<Measurement> {
  const used = [...LEADING_COLUMNS, 'pgid', 'sid', 'tty', 'etime', 'args', ...Object.values(ps.columns).flat()];
  const values: Record<string, string | null> = {};
  for (const column of [...used, ...otherColumns]) {
    const { status, stdout } = await host.run(['ps', '-p', `${pid}`, '-o', `${column}=`], { env: ps.env });
    values[column] = (status === 0 && lastLine(stdout.toString())) || null;
  }

  const missing = used.filter((column) => values[column] === null);
  const wrong = ['pid', 'pgid', 'sid'].filter((column) => (values[column] ?? `${pid}`) !== `${pid}`);
  const lack =
    missing.length === used.length ? 'is absent, or takes no -p and -o' : `has no column ${missing.join(', ')}`;
  return {
    summary: missing.length === 0 ? `has all ${used.length} columns that onpts can use` : lack,
    differences: wrong.map((column) => `ps shows ${column} ${values[column]} for session leader ${pid}`),
    measured: values,
  };
}
