// The commands are the files of src/commands/, so that adding one is adding its file.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

const DIRECTORY = join(import.meta.dirname, '../src/commands');
const NAMES = readdirSync(DIRECTORY).flatMap((file) => /^([a-z-]+)\.ts$/.exec(file)?.[1] ?? []);

/** An esbuild plugin for the module "onpts:commands". With `require`, only a command that is used is evaluated. */
export const commandsModule = {
  name: 'commands',
  setup(build) {
    const loaders = NAMES.map((name) => `'${name}': () => require('./${name}.ts').default`);
    build.onResolve({ filter: /^onpts:commands$/ }, ({ path }) => ({ path, namespace: 'made-up' }));
    build.onLoad({ filter: /./, namespace: 'made-up' }, () => ({
      contents: `export const commands = { ${loaders.join(', ')} };`,
      resolveDir: DIRECTORY,
    }));
  },
};

/** The same from the source, for the manual page and the tests. */
export async function loadCommands() {
  const commands = {};
  for (const name of NAMES) {
    const { default: command } = await import(`../src/commands/${name}.ts`);
    commands[name] = () => command;
  }
  return commands;
}
