import { BaseCommand } from '../cli/base-command.ts';
import { commonOptions, hostFlags, timeoutFlag } from '../cli/flags.ts';
import { exitStatusAmong, paint } from '../cli/output/streams.ts';
import type { Diagnosis } from '../operations/doctor/doctor.ts';

const COLOURS = { ok: 'green', warning: 'yellow', failed: 'red' } as const;
/** The check of how system calls are made has a name in JSON that is older than the routes. */
const TITLES: Record<string, string> = { route: 'calls' };

export default class Doctor extends BaseCommand<typeof Doctor> {
  static override summary = 'Check what works on this host, and prove it.';
  static override description =
    'By each route that works here, it types more than a queue holds into a pty of its own, and reads that back.';
  static override examples = [
    { command: 'onpts doctor', description: 'Check this machine.' },
    { command: 'onpts doctor --json', description: 'Gather the facts for a bug report.' },
  ];
  static override flags = { timeout: timeoutFlag, ...hostFlags };
  static override enableJsonFlag = true;
  static override extraWordAdvice = 'doctor takes no target. For another machine, use -H HOST.';
  static override exitStatuses = {
    0: 'A route was proved, and no check failed.',
    1: 'No host passed.',
    3: 'Some hosts failed.',
  };

  async run(): Promise<Diagnosis | Diagnosis[] | undefined> {
    const { doctor } = await import('../operations/doctor/doctor.ts');
    const diagnoses = await doctor(commonOptions(this.flags));
    this.log(diagnoses.map(render).join('\n\n'));
    this.exitStatus = exitStatusAmong(diagnoses.length, diagnoses.filter(({ ok }) => !ok).length);
    return diagnoses.length === 1 ? diagnoses[0] : diagnoses;
  }
}

function render({ host, version, node, checks }: Diagnosis): string {
  const width = Math.max(...checks.map(({ name }) => name.length)) + 2;
  const lines = checks.flatMap(({ name, status, detail, remedy }) => [
    `${paint(COLOURS[status], status.padEnd(9))}${(TITLES[name] ?? name).padEnd(width)}${detail}`,
    ...(remedy === null ? [] : [' '.repeat(9 + width) + remedy]),
  ]);
  return [paint('bold', `onpts ${version} with Node ${node}, on ${host ?? 'this machine'}`), ...lines].join('\n');
}
