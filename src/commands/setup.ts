import { commandFor } from '../cli/base-command.ts';
import { refuseExtraOperands } from '../cli/library-options.ts';
import { EXIT, print, printJson } from '../cli/output.ts';
import { usageError } from '../core/errors.ts';
import { printable } from '../core/text.ts';
import { install, remove, type SetupReport } from '../setup/setup.ts';

export default commandFor('setup', async (flags, operands) => {
  refuseExtraOperands(operands, 0, 'To grant a user, use --user NAME.');
  const { user: users = [], group: groups = [], everyone = false, 'dry-run': dryRun = false } = flags;
  if (flags.remove && (users.length > 0 || groups.length > 0 || everyone)) {
    throw usageError('--remove undoes every grant, so it takes no name. Remove all, then grant the others again.');
  }
  const report = flags.remove ? remove(dryRun) : await install({ users, groups, everyone }, dryRun);
  if (flags.json) printJson({ ...report, written: report.written.map(({ path }) => path) });
  else print(...render(report, dryRun));
  return EXIT.done;
});

function render({ written, removed, granted }: SetupReport, dryRun: boolean): string[] {
  const writes = written.flatMap(({ path, source }) => {
    if (!dryRun) return [`Wrote ${path}`];
    if ('compiledFrom' in source) return [`Would compile ${printable(source.compiledFrom)} to ${path}`];
    if ('copyOf' in source) return [`Would copy ${printable(source.copyOf)} to ${path}`];
    return [`Would write ${path}:`, source.text.trimEnd().replace(/^/gm, '    ')];
  });
  const changes = [...writes, ...removed.map((path) => `${dryRun ? 'Would remove' : 'Removed'} ${printable(path)}`)];
  const grants =
    granted.length > 0
      ? [`${dryRun ? 'Would grant' : 'Granted'}: ${granted.join(', ')}. "onpts doctor" proves it.`]
      : [];
  return [...(changes.length > 0 ? changes : ['Nothing to change.']), ...grants];
}
