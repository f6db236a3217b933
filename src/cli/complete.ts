import { survey } from '../core/survey.ts';
import { compareNames } from '../core/targets/target.ts';
import { KEY_NAMES } from '../core/typing/keys.ts';
import { onEachMachine } from '../library/fleet.ts';
import { splitArguments } from './arguments.ts';
import { COMMAND_NAMES, COMMANDS, TARGETS } from './commands.ts';
import { COMPLETION_SCRIPTS } from './completion-scripts.ts';
import { describeCommand } from './describe.ts';
import { definitionOf, optionSpelled, spellingsOf } from './options.ts';
import { EXIT, print } from './output.ts';

type Candidate = [word: string, description: string];

const COMMON_CHORDS = ['C-c', 'C-d', 'C-l', 'C-z'];

export async function runCompletion(words: string[]): Promise<number> {
  const current = words.at(-1) ?? '';
  const candidates = new Map(await candidatesAfter(words.slice(0, -1), current));
  print(...[...candidates].filter(([word]) => word.startsWith(current)).map((candidate) => candidate.join('\t')));
  return EXIT.done;
}

async function candidatesAfter(before: string[], current: string): Promise<Candidate[]> {
  const { command, isNamed, options, operands } = splitArguments(before);
  const definition = COMMANDS[command];
  if (definition.takesText && operands.length > 0)
    return command === 'keys' ? [...KEY_NAMES, ...COMMON_CHORDS].map((key) => [key, 'key']) : [];

  const previous = optionSpelled(before.at(-1) ?? '');
  if (previous !== undefined && definitionOf(previous).value !== undefined) return [];
  if (current.startsWith('-'))
    return definition.options.flatMap((name) =>
      spellingsOf(name).map((word): Candidate => [word, definitionOf(name).summary]),
    );
  if (operands.length > 0) return [];
  if (command === 'completion') return Object.keys(COMPLETION_SCRIPTS).map((shell) => [shell, 'shell']);
  if (!definition.operands.includes('TARGET') || /^(cwd|file|pid):/.test(current)) return [];

  const isRemote = options.some((word) => /^(-H|--host)/.test(word));
  const selectors = TARGETS.flatMap(([form, meaning]): Candidate[] =>
    /^[a-z]/.test(form) ? [[form.replace(/:.*/, ':'), meaning]] : [],
  );
  return [
    ...(isNamed ? [] : COMMAND_NAMES.map((name): Candidate => [name, COMMANDS[name].summary])),
    ...(current.includes(':') ? [] : selectors),
    ...(isRemote ? [] : await liveTargets(current)),
  ];
}

/** Without verdicts, which would take sudo at every press of Tab. */
async function liveTargets(current: string): Promise<Candidate[]> {
  const [outcome] = await onEachMachine({}, async (machine) => {
    const all = (await machine.backend.naming.list()).sort(compareNames);
    const { caller, origin } = await machine.standAmong(all);
    return survey(
      machine.backend,
      all.filter(({ name, ownerUid }) => !origin.ownTerminals.has(name) && (machine.isRoot || ownerUid === caller.uid)),
    );
  });
  const listed = current.slice(0, current.lastIndexOf(',') + 1);
  return (outcome?.value ?? []).flatMap(({ terminal: { name }, foreground }): Candidate[] => {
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
