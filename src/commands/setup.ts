import { COMMON_OPTIONS, DRY_RUN, refuseExtraOperands } from '../cli/common-options.ts';
import { defineCommand } from '../cli/definition.ts';
import { EXIT, print, printJson } from '../cli/output/streams.ts';
import { usageError } from '../core/errors.ts';
import { printable } from '../core/text.ts';
import { install, remove, type SetupReport } from '../setup/setup.ts';

export default defineCommand({
  position: 80,
  summary: 'Once, as root: let ordinary users type.',
  operands: '',
  description: [
    'It installs the helper and one sudoers rule. With no option it grants the user who ran sudo. Running it again adds users and upgrades the helper.',
  ],
  examples: [
    ['sudo onpts setup', 'Grant yourself.'],
    ['sudo onpts setup --dry-run --group users', 'See what granting a group would write.'],
    ['sudo onpts setup --remove', 'Undo it all.'],
  ],
  options: {
    user: { value: 'NAME', repeats: true, summary: 'Grant this user.' },
    group: { value: 'NAME', repeats: true, summary: 'Grant the members of this group.' },
    everyone: { summary: 'Grant every user.' },
    remove: { summary: 'Undo all that setup did.' },
    'dry-run': DRY_RUN,
    json: COMMON_OPTIONS.json,
  },
  exitStatuses: [
    ['0', 'It is done.'],
    ['1', 'It failed.'],
  ],

  async perform(flags, operands) {
    refuseExtraOperands(operands, 0, 'To grant a user, use --user NAME.');
    const { user: users = [], group: groups = [], everyone = false, 'dry-run': dryRun = false } = flags;
    if (flags.remove && (users.length > 0 || groups.length > 0 || everyone)) {
      throw usageError('--remove undoes every grant, so it takes no name. Remove all, then grant the others again.');
    }
    const report = flags.remove ? remove(dryRun) : await install({ users, groups, everyone }, dryRun);
    if (flags.json) printJson({ ...report, written: report.written.map(({ path }) => path) });
    else print(...render(report, dryRun));
    return EXIT.done;
  },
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
