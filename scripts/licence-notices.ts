import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The licence of each npm package that these files belong to. */
export function licenceNotices(files: string[]): string {
  const directories = new Set(files.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []));
  return [...directories]
    .sort()
    .map(notice)
    .join(`\n${'-'.repeat(78)}\n\n`);
}

function notice(directory: string): string {
  const manifest = readFileSync(join(directory, 'package.json'), 'utf8');
  const { name, version, license } = JSON.parse(manifest) as Record<string, string | undefined>;
  const file = readdirSync(directory).find((entry) => /^licen[cs]e/i.test(entry));
  if (!file && !license) throw new Error(`${name} states no licence`);
  return `${name} ${version} (${license})\n\n${file ? readFileSync(join(directory, file), 'utf8').trim() : 'It ships no licence text.'}\n`;
}
