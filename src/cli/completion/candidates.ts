import { survey } from '../../core/survey.ts';
import { compareNames } from '../../core/targets/target.ts';
import { onEachMachine } from '../../operations/shared/fleet.ts';
import { allCommands, commandNamed, spellingsOf, type Commands, type Entry } from '../definition.ts';
import { TARGETS } from '../help/targets.ts';
import { describeCommand } from '../output/describe.ts';
import { findOption, splitArguments } from '../parsing/arguments.ts';

/** The candidates for the last word, each with a tab and its description. */
export async function complete(commands: Commands, words: string[]): Promise<string[]> {
  const current = words.at(-1) ?? '';
  const candidates = new Map(await candidatesAfter(commands, words.slice(0, -1), current));
  return [...candidates].filter(([word]) => word.startsWith(current)).map((candidate) => candidate.join('\t'));
}

async function candidatesAfter(commands: Commands, before: string[], current: string): Promise<Entry[]> {
  const { command: name, isNamed, options, operands } = splitArguments(commands, before);
  const command = commandNamed(commands, name);
  if (command.takesText && operands.length > 0) return command.complete?.() ?? [];

  const { value, choices = [] } = findOption(commands, name, before.at(-1) ?? '') ?? {};
  if (value !== undefined) return choices.map((choice) => [choice, value.toLowerCase()]);
  if (current.startsWith('-'))
    return Object.entries(command.options).flatMap(([long, option]) =>
      spellingsOf(long, option).map((word): Entry => [word, option.summary]),
    );
  if (operands.length > 0 || /^(cwd|file|pid):/.test(current)) return [];
  if (!command.operands.includes('TARGET')) return command.complete?.() ?? [];

  const isRemote = options.some((word) => /^(-H|--host)/.test(word));
  const selectors = TARGETS.flatMap(([form, meaning]): Entry[] =>
    /^[a-z]/.test(form) ? [[form.replace(/:.*/, ':'), meaning]] : [],
  );
  return [
    ...(isNamed ? [] : allCommands(commands).map(([listed, { summary }]): Entry => [listed, summary])),
    ...(current.includes(':') ? [] : selectors),
    ...(isRemote ? [] : await liveTargets(current)),
  ];
}

/** Without verdicts, which would take sudo at every press of Tab. */
async function liveTargets(current: string): Promise<Entry[]> {
  const [outcome] = await onEachMachine({}, async (machine) => {
    const all = (await machine.backend.naming.list()).sort(compareNames);
    const { caller, origin } = await machine.accessTo(all);
    return survey(
      machine.backend,
      all.filter(({ name, ownerUid }) => !origin.ownTerminals.has(name) && (machine.isRoot || ownerUid === caller.uid)),
    );
  });
  const listed = current.slice(0, current.lastIndexOf(',') + 1);
  return (outcome?.value ?? []).flatMap(({ terminal: { name }, foreground }): Entry[] => {
    const program = foreground?.[0];
    // A name that a shell would have to quote is not offered.
    if (current.startsWith('cmd:'))
      return program && /^[\w.+-]+$/.test(program.command) ? [[`cmd:${program.command}`, name]] : [];
    return [
      [
        listed + (current.includes('pts') ? name : name.replace('pts/', '')),
        program ? describeCommand(program).slice(0, 60) : '-',
      ],
    ];
  });
}
