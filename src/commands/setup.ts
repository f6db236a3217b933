import { COMMON_OPTIONS, DRY_RUN, refuseExtraOperands } from '../cli/common-options.ts';
import { defineCommand } from '../cli/definition.ts';
import { interruptibly } from '../cli/interruption.ts';
import { EXIT, print, printJson, tell } from '../cli/output/streams.ts';
import { renderTable } from '../cli/output/table.ts';
import { usageError } from '../core/errors.ts';
import { printable } from '../core/text.ts';
import { granteesNamed } from '../setup/grantees.ts';
import { listGrants, revoke, type StandingGrant } from '../setup/grants.ts';
import { install } from '../setup/install.ts';
import { remove } from '../setup/remove.ts';
import type { SetupReport } from '../setup/session.ts';

export default defineCommand({
  position: 80,
  summary: 'Once, as root: let ordinary users type.',
  operands: '',
  description: [
    'It installs the helper and a sudoers rule, and proves the grant by asking sudo as the user. With no option it grants the user who ran sudo. Running it again adds users and upgrades the helper.',
  ],
  examples: [
    ['sudo onpts setup', 'Grant yourself.'],
    ['sudo onpts setup --dry-run --group users', 'See what granting a group would write.'],
    ['sudo onpts setup --list', 'See who holds a grant.'],
    ['sudo onpts setup --revoke --user bob', 'Take one grant away.'],
    ['sudo onpts setup --remove', 'Undo it all.'],
  ],
  options: {
    user: { value: 'NAME', repeats: true, summary: 'Grant this user.' },
    group: { value: 'NAME', repeats: true, summary: 'Grant the members of this group.' },
    everyone: { summary: 'Grant every user.' },
    revoke: { summary: 'Take away the grants named by --user, --group and --everyone.' },
    list: { summary: 'Show the grants that stand.' },
    remove: { summary: 'Undo all that setup did.' },
    'dry-run': DRY_RUN,
    json: COMMON_OPTIONS.json,
  },
  exitStatuses: [
    ['0', 'It is done.'],
    ['1', 'It failed, and nothing was changed.'],
  ],

  async perform(flags, operands) {
    refuseExtraOperands(operands, 0, 'To grant a user, use --user NAME.');
    const { user: users = [], group: groups = [], everyone = false, 'dry-run': dryRun = false } = flags;
    const named = granteesNamed({ users, groups, everyone });
    const [action, second] = (['remove', 'revoke', 'list'] as const).filter((name) => flags[name]);
    if (second) throw usageError(`--${action} and --${second} do not go together.`);
    if (named.length > 0 && action === 'remove')
      throw usageError('--remove undoes every grant, so it takes no name. To take one grant away, use --revoke.');
    if (named.length > 0 && action === 'list') throw usageError('--list shows every grant, so it takes no name.');

    if (action === 'list') {
      const grants = await listGrants({ onNotice: tell });
      if (flags.json) printJson(grants);
      else print(...(await renderGrants(grants)));
      return EXIT.done;
    }
    const report = await interruptibly(async (signal) => {
      const options = { dryRun, signal, onNotice: tell };
      return action === 'remove' ? remove(options) : (action === 'revoke' ? revoke : install)(named, options);
    });
    if (flags.json) printJson({ ...report, written: report.written.map(({ path }) => path) });
    else {
      print(...renderChanges(report, dryRun), ...renderOutcome(report, dryRun));
      for (const warning of report.warnings) tell(`Warning: ${warning}`);
    }
    return EXIT.done;
  },
});

async function renderGrants(grants: StandingGrant[]): Promise<string[]> {
  if (grants.length === 0) return ['Nobody holds a grant.'];
  return renderTable(
    [{ title: 'KIND' }, { title: 'NAME' }, { title: 'FILE', shortens: 'start' }],
    grants.map(({ kind, name, file }) => ({ cells: [kind, printable(name ?? '-'), file] })),
  );
}

function renderChanges({ written, removed }: SetupReport, dryRun: boolean): string[] {
  const writes = written.flatMap(({ path, source }) => {
    if (!dryRun) return [`Wrote ${path}`];
    if ('compiledFrom' in source) return [`Would compile ${printable(source.compiledFrom)} to ${path}`];
    if ('copyOf' in source) return [`Would copy ${printable(source.copyOf)} to ${path}`];
    return [`Would write ${path}:`, source.text.trimEnd().replace(/^/gm, '    ')];
  });
  const changes = [...writes, ...removed.map((path) => `${dryRun ? 'Would remove' : 'Removed'} ${printable(path)}`)];
  return changes.length > 0 ? changes : ['Nothing to change.'];
}

function renderOutcome({ granted, revoked, provedAs }: SetupReport, dryRun: boolean): string[] {
  const sentence = (start: string, names: string[]): string[] =>
    names.length > 0 ? [`${start} ${names.join(', ')}.`] : [];
  if (revoked.length > 0) return sentence(dryRun ? 'Would revoke:' : 'Revoked:', revoked);
  return [
    ...sentence(dryRun ? 'Would grant:' : 'Granted:', granted),
    ...sentence('Proved: sudo runs the helper for', provedAs.map(printable)),
  ];
}
