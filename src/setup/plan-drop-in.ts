import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { OnptsError } from '../core/errors.ts';
import type { Host } from '../core/host.ts';
import { printable } from '../core/text.ts';
import { isCurrent, type FileChanges } from './changes.ts';
import { ORIGINAL_ONLY_SETTINGS, defaultsText, dropInText } from './drop-in-text.ts';
import type { DropIn } from './drop-ins.ts';
import type { PlannedFile } from './helper-files.ts';
import { leftoversOf } from './root-files.ts';
import { visudoComplaint } from './sudo/programs.ts';

/** The changes that put this drop-in on disk, in a form that every installed sudo accepts. */
export async function planDropIn(host: Host, dropIn: DropIn): Promise<FileChanges> {
  const { path, formerPath, defaultsDirectory, defaultsFile, launcher, grantees, foreign, formerForeign } = dropIn;
  if (foreign[0] !== undefined) {
    throw new OnptsError(
      'UNSUPPORTED',
      `${path} has a line that setup did not write, and would lose: ${printable(foreign[0])}\nMove it to a file of its own.`,
    );
  }
  // Only root can ask the visudo of sudo-rs, and anybody may want a dry run.
  const settings = host.facts.uid === 0 ? await acceptedSettings(host, dropIn) : ORIGINAL_ONLY_SETTINGS;
  const isFormerOurs = dropIn.present.includes(formerPath);
  // An admin's lines stay in the former file: moving them would change which rule wins.
  const keepsFormer = isFormerOurs && formerForeign.length > 0;
  const files = [
    rules(defaultsFile, defaultsText(launcher, settings)),
    rules(path, dropInText(launcher, defaultsDirectory, grantees)),
    ...(keepsFormer ? [rules(formerPath, `${formerForeign.join('\n')}\n`)] : []),
  ];
  const leftovers = [formerPath, path, defaultsFile].flatMap(leftoversOf);
  return {
    written: files.filter((file) => !isCurrent(file)),
    removed: [...(isFormerOurs && !keepsFormer ? [formerPath] : []), ...leftovers],
  };
}

function rules(path: string, text: string): PlannedFile {
  return { path, mode: 0o440, source: { text } };
}

/** An old sudo does not know every setting, and prints a warning about one that it does not know. */
async function acceptedSettings(host: Host, { launcher, grantees }: DropIn): Promise<string[]> {
  const directory = mkdtempSync(join(tmpdir(), 'onpts-'));
  const complaintAbout = (settings: string[]): Promise<string | undefined> => {
    writeFileSync(join(directory, 'original/defaults'), defaultsText(launcher, settings), { mode: 0o440 });
    return visudoComplaint(host, join(directory, 'rules'));
  };
  try {
    mkdirSync(join(directory, 'original'), 0o700);
    writeFileSync(join(directory, 'rules'), dropInText(launcher, 'original', grantees), { mode: 0o440 });
    if ((await complaintAbout(ORIGINAL_ONLY_SETTINGS)) === undefined) return ORIGINAL_ONLY_SETTINGS;

    const complaint = await complaintAbout([]);
    if (complaint !== undefined)
      throw new OnptsError('SYSTEM_ERROR', `visudo rejects the new rule, so nothing was changed: ${complaint}`);
    const accepted: string[] = [];
    for (const setting of ORIGINAL_ONLY_SETTINGS)
      if ((await complaintAbout([setting])) === undefined) accepted.push(setting);
    return accepted;
  } finally {
    rmSync(directory, { recursive: true, force: true });
  }
}
