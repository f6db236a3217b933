import { readFileSync } from 'node:fs';
import type { Config } from '@oclif/core';
import { survey } from '../../core/survey.ts';
import { compareNames } from '../../core/targets/target.ts';
import { attempt } from '../../hosts/native/files.ts';
import { onEachMachine } from '../../operations/shared/fleet.ts';
import { findFlag, spellingsOf, splitCommandLine } from '../command-line.ts';
import { TARGETS } from '../help.ts';
import { describeCommand } from '../output/describe.ts';

export type Candidate = [word: string, description?: string];

/** What may follow the words `before`. Null stands for the names of files, which the shell knows best. */
export async function candidatesAfter(config: Config, before: string[], current: string): Promise<Candidate[] | null> {
  const { id, isNamed, options, operands } = splitCommandLine(config, before);
  const command = config.findCommand(id, { must: true });
  const ownWords = plain(command.completions as string[] | undefined);
  if (command.optionsEndAtTarget && operands.length > 0) return ownWords;

  const flag = findFlag(config, id, before.at(-1) ?? '');
  if (flag?.name === 'host') return current.startsWith('@') ? null : plain(sshHosts());
  if (flag?.type === 'option')
    return flag.helpValue === 'PATH' ? null : (plain(await valuesOf(config, flag.name)) ?? []);
  if (current.startsWith('-'))
    return Object.values(command.flags).flatMap((known) =>
      spellingsOf(known).map((word): Candidate => [word, known.summary]),
    );
  if (/^(cwd|file):/.test(current)) return null;
  if (operands.length > 0 || current.startsWith('pid:')) return [];
  if (!command.args.target) return ownWords ?? [];

  const commands = isNamed ? [] : config.commands.filter(({ hidden }) => !hidden);
  const selectors = Object.entries(TARGETS).filter(([form]) => /^[a-z]/.test(form) && !current.includes(':'));
  const isRemote = options.some((word) => /^(-H|--host)/.test(word));
  return [
    ...commands.map(({ id: name, summary }): Candidate => [name, summary]),
    ...selectors.map(([form, meaning]): Candidate => [form.replace(/:.*/, ':'), meaning]),
    ...(isRemote ? [] : await liveTargets(current)),
  ];
}

function plain(words: readonly string[] | undefined): Candidate[] | null {
  return words?.map((word) => [word]) ?? null;
}

/** oclif's summary of a command leaves out what it does not know of a flag, so the class is asked. */
async function valuesOf({ commands }: Config, name: string): Promise<string[] | undefined> {
  const owner = await commands.find(({ flags }) => name in flags)?.load();
  const flag = owner?.flags[name] as { completions?: string[]; options?: string[] } | undefined;
  return flag?.completions ?? flag?.options;
}

function sshHosts(): string[] {
  const settings = attempt(() => readFileSync(`${process.env.HOME}/.ssh/config`, 'utf8')).value ?? '';
  const names = [...settings.matchAll(/^\s*host[\s=]+([^#\n]*)/gim)].flatMap(([, list = '']) => list.split(/\s+/));
  return names.filter((name) => /^[\w.-]+$/.test(name));
}

/** Without verdicts, which would take sudo at every press of Tab. */
async function liveTargets(current: string): Promise<Candidate[]> {
  const [outcome] = await onEachMachine({}, async (machine) => {
    const all = (await machine.backend.naming.list()).sort(compareNames);
    const { caller, origin } = await machine.accessTo(all);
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
    const word = listed + (current.includes('pts') ? name : name.replace('pts/', ''));
    return [[word, program && describeCommand(program).slice(0, 60)]];
  });
}
