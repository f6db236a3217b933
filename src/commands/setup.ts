import * as Flags from '@oclif/core/flags';
import { BaseCommand } from '../cli/base-command.ts';
import { dryRunFlag } from '../cli/flags.ts';
import { tell } from '../cli/output/streams.ts';
import { renderTable } from '../cli/output/table.ts';
import { usageError } from '../core/errors.ts';
import { printable } from '../core/text.ts';
import { granteesNamed } from '../setup/grantees.ts';
import type { Grant } from '../setup/grants.ts';
import type { SetupReport } from '../setup/shared.ts';

const NAMES = { helpValue: 'NAME', multiple: true, multipleNonGreedy: true } as const;

export default class Setup extends BaseCommand<typeof Setup> {
  static override summary = 'Once, as root: let ordinary users type.';
  static override description =
    'It installs the helper and a sudoers rule, and proves the grant by asking sudo as the user. With no option it grants the user who ran sudo. Running it again adds users and upgrades the helper.';
  static override examples = [
    { command: 'sudo onpts setup', description: 'Grant yourself.' },
    { command: 'sudo onpts setup --dry-run --group users', description: 'See what granting a group would write.' },
    { command: 'sudo onpts setup --list', description: 'See who holds a grant.' },
    { command: 'sudo onpts setup --revoke --user bob', description: 'Take one grant away.' },
    { command: 'sudo onpts setup --remove', description: 'Undo it all.' },
  ];
  static override flags = {
    user: Flags.string({ ...NAMES, summary: 'Grant this user.' }),
    group: Flags.string({ ...NAMES, summary: 'Grant the members of this group.' }),
    everyone: Flags.boolean({ summary: 'Grant every user.' }),
    revoke: Flags.boolean({ summary: 'Take away the grants named by --user, --group and --everyone.' }),
    list: Flags.boolean({ summary: 'Show the grants that stand.' }),
    remove: Flags.boolean({ summary: 'Undo all that setup did.' }),
    'dry-run': dryRunFlag,
  };
  static override enableJsonFlag = true;
  static override extraWordAdvice = 'To grant a user, use --user NAME.';
  static override exitStatuses = { 0: 'It is done.', 1: 'It failed, and nothing was changed.' };

  async run(): Promise<object> {
    const { user: users = [], group: groups = [], everyone, 'dry-run': dryRun } = this.flags;
    const named = granteesNamed({ users, groups, everyone });
    const [action, second] = (['remove', 'revoke', 'list'] as const).filter((name) => this.flags[name]);
    if (second) throw usageError(`--${action} and --${second} do not go together.`);
    if (named.length > 0 && action === 'remove')
      throw usageError('--remove undoes every grant, so it takes no name. To take one grant away, use --revoke.');
    if (named.length > 0 && action === 'list') throw usageError('--list shows every grant, so it takes no name.');

    const { listGrants, revoke } = await import('../setup/grants.ts');
    if (action === 'list') {
      const grants = await listGrants({ onNotice: tell });
      this.log((await renderGrants(grants)).join('\n'));
      return grants;
    }
    const report = await this.interruptibly(async (signal) => {
      const options = { dryRun, signal, onNotice: tell };
      if (action === 'revoke') return revoke(named, options);
      if (action === 'remove') return (await import('../setup/remove.ts')).remove(options);
      return (await import('../setup/install.ts')).install(named, options);
    });
    this.log([...renderChanges(report, dryRun), ...renderOutcome(report, dryRun)].join('\n'));
    if (!this.jsonEnabled()) for (const warning of report.warnings) tell(`Warning: ${warning}`);
    return { ...report, written: report.written.map(({ path }) => path) };
  }
}

async function renderGrants(grants: Grant[]): Promise<string[]> {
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
