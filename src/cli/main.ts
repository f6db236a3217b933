import { writeFileSync } from 'node:fs';
import { Config } from '@oclif/core/config';
import type { PJSON } from '@oclif/core/interfaces';
import { settings } from '@oclif/core/settings';
import manifest from '../../package.json' with { type: 'json' };
import { localPlatform } from '../backends/platforms.ts';
import { COMMAND_SCRIPT } from '../helper/locations.ts';
import { attempt } from '../hosts/native/files.ts';
import { splitCommandLine } from './command-line.ts';
import { COMPLETE_COMMAND } from './completion/scripts.ts';
import { finish } from './output/streams.ts';

export async function main(words: string[]): Promise<void> {
  nameProcess();
  const config = await loadConfig();
  await config.runCommand(...chooseCommand(config, words));
  finish();
}

/** For whoever waits for this sender: Node 24 calls itself MainThread. process.title would overwrite the arguments. */
function nameProcess(): void {
  const path = attempt(localPlatform).value?.nameFile;
  if (path !== undefined) attempt(() => writeFileSync(path, 'onpts'));
}

function chooseCommand(config: Config, words: string[]): [id: string, argv: string[]] {
  const { id, isNamed, argv, options } = splitCommandLine(config, words);
  if (id === COMPLETE_COMMAND) return [id, argv];
  if (options.includes('--version') || options.includes('-V')) return ['version', []];
  if (options.some((word) => /^(--help|-n*hn*)$/.test(word))) return ['help', isNamed ? [id] : []];
  return [id, argv];
}

async function loadConfig(): Promise<Config> {
  // The .deb and the .rpm have no package.json and no dist/, so the paths are made to start at this file.
  const { commands, helpClass } = manifest.oclif;
  const target = COMMAND_SCRIPT;
  const oclif = { ...manifest.oclif, commands: { ...commands, target }, helpClass: { ...helpClass, target } };
  settings.enableAutoTranspile = false;
  // Without SHELL and HOME oclif looks the account up, and fails where a container's uid has none.
  const { env } = process;
  process.env = { SHELL: '/bin/sh', HOME: '/', ONPTS_DISABLE_THEME: 'true' };
  try {
    return await Config.load({
      root: import.meta.dirname,
      pjson: { ...manifest, oclif } as PJSON,
      // Under sudo, a plugin from somebody's home directory would run as root.
      userPlugins: false,
      devPlugins: false,
      ignoreManifest: true,
    });
  } finally {
    process.env = env;
  }
}
