import { commandFor } from '../cli/base-command.ts';
import { commonOptions, refuseExtraOperands } from '../cli/library-options.ts';
import { exitStatusAmong, paint, print, printJson } from '../cli/output.ts';
import { doctor, type Diagnosis } from '../library/doctor.ts';

const COLOURS = { ok: 'green', warning: 'yellow', failed: 'red' } as const;

export default commandFor('doctor', async (flags, operands) => {
  refuseExtraOperands(operands, 0, 'doctor takes no target. For another machine, use -H HOST.');
  const diagnoses = await doctor(commonOptions(flags));
  if (flags.json) printJson(diagnoses.length === 1 ? diagnoses[0] : diagnoses);
  else print(diagnoses.map(render).join('\n\n'));
  return exitStatusAmong(diagnoses.length, diagnoses.filter(({ ok }) => !ok).length);
});

function render({ host, version, node, checks }: Diagnosis): string {
  const width = Math.max(...checks.map(({ name }) => name.length)) + 2;
  const lines = checks.flatMap(({ name, status, detail, remedy }) => [
    `${paint(COLOURS[status], status.padEnd(9))}${name.padEnd(width)}${detail}`,
    ...(remedy === null ? [] : [' '.repeat(9 + width) + remedy]),
  ]);
  return [paint('bold', `onpts ${version} with Node ${node}, on ${host ?? 'this machine'}`), ...lines].join('\n');
}
