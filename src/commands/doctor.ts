import { COMMON_OPTIONS, commonOptions, refuseExtraOperands } from '../cli/common-options.ts';
import { defineCommand } from '../cli/definition.ts';
import { exitStatusAmong, paint, print, printJson } from '../cli/output/streams.ts';
import { CALLS_CHECK, doctor, type Diagnosis } from '../operations/doctor/doctor.ts';

const COLOURS = { ok: 'green', warning: 'yellow', failed: 'red' } as const;
const { json, timeout, host } = COMMON_OPTIONS;

export default defineCommand({
  position: 70,
  summary: 'Check what works on this host, and prove it.',
  operands: '',
  description: [
    'By each route that works here, it types more than a queue holds into a pty of its own, and reads that back.',
  ],
  examples: [
    ['onpts doctor', 'Check this machine.'],
    ['onpts doctor --json', 'Gather the facts for a bug report.'],
  ],
  options: { json, timeout, host },
  exitStatuses: [
    ['0', 'A route was proved, and no check failed.'],
    ['1', 'No host passed.'],
    ['3', 'Some hosts failed.'],
  ],

  async perform(flags, operands) {
    refuseExtraOperands(operands, 0, 'doctor takes no target. For another machine, use -H HOST.');
    const diagnoses = await doctor(commonOptions(flags));
    if (flags.json) printJson(diagnoses.length === 1 ? diagnoses[0] : diagnoses);
    else print(diagnoses.map(render).join('\n\n'));
    return exitStatusAmong(diagnoses.length, diagnoses.filter(({ ok }) => !ok).length);
  },
});

function render({ host, version, node, checks }: Diagnosis): string {
  const width = Math.max(...checks.map(({ name }) => name.length)) + 2;
  const lines = checks.flatMap(({ name, status, detail, remedy }) => [
    `${paint(COLOURS[status], status.padEnd(9))}${(name === CALLS_CHECK ? 'calls' : name).padEnd(width)}${detail}`,
    ...(remedy === null ? [] : [' '.repeat(9 + width) + remedy]),
  ]);
  return [paint('bold', `onpts ${version} with Node ${node}, on ${host ?? 'this machine'}`), ...lines].join('\n');
}
