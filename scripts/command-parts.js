// The command is built in parts, because loading V8's code for all of it would take longer than a send does.
// A part holds its roots and what they import statically, unless an earlier part has that. The last holds the rest.
// A module of another part is replaced by a bridge, which loads that part when it is first asked for.
import { join, relative } from 'node:path';
import { build } from 'esbuild';
import { commandsModule } from './commands.js';

const ROOTS = {
  'onpts.bundle.cjs': [
    ...['main', 'commands/send', 'core/typing/file/misfits'],
    ...['routes/helper/helper', 'routes/master', 'routes/tmux/tmux'],
    ...['backends/linux/index', 'backends/linux/master', 'backends/linux/sockets'],
  ],
  'onpts.list.bundle.cjs': ['commands/list'],
  'onpts.shells.bundle.cjs': ['commands/run', 'commands/keys', 'commands/cd', 'core/targets/selectors'],
  'onpts.rest.bundle.cjs': [],
};
export const COMMAND_PARTS = Object.keys(ROOTS);

/** `options` are esbuild's. Resolves to the result of each part's build. */
export async function buildCommand(options) {
  const whole = await build({ ...options, entryPoints: ['src/main.ts'], plugins: [commandsModule], write: false });
  const { inputs } = whole.metafile;
  const partOf = assignParts(inputs);
  const crossesOver = (importer, { path }) => partOf.has(path) && partOf.get(path) !== partOf.get(importer);
  const wanted = new Set(
    [...partOf.keys()].flatMap((importer) =>
      inputs[importer].imports.filter((edge) => crossesOver(importer, edge)).map(({ path }) => path),
    ),
  );

  return Promise.all(
    COMMAND_PARTS.map((part, index) => {
      const offers = [...wanted].filter((path) => partOf.get(path) === part);
      const contents = `
        globalThis.onptsModules = { ...globalThis.onptsModules, ${offers.map((path) => `'${path}': () => require('./${path}')`)} };
        ${index === 0 ? "require('./src/main.ts');" : ''}`;
      const plugins = [commandsModule, bridges(part, partOf)];
      return build({ ...options, stdin: { contents, resolveDir: '.' }, outfile: `dist/${part}`, plugins });
    }),
  );
}

/** A dependency is in no part by itself: it goes with whatever imports it. */
function assignParts(inputs) {
  const partOf = new Map();
  const assign = (path, part) => {
    if (partOf.has(path) || !inputs[path] || path.includes('node_modules/')) return;
    partOf.set(path, part);
    for (const edge of inputs[path].imports) if (edge.kind === 'import-statement') assign(edge.path, part);
  };
  for (const [part, roots] of Object.entries(ROOTS)) for (const root of roots) assign(`src/${root}.ts`, part);
  for (const path of Object.keys(inputs)) assign(path, COMMAND_PARTS.at(-1));
  return partOf;
}

function bridges(ownPart, partOf) {
  return {
    name: 'bridges',
    setup({ onResolve, onLoad }) {
      onResolve({ filter: /^\./ }, ({ path, resolveDir, namespace }) => {
        const file = relative('.', join(resolveDir, path));
        const isElsewhere = namespace !== 'bridge' && (partOf.get(file) ?? ownPart) !== ownPart;
        return isElsewhere ? { path: file, namespace: 'bridge' } : undefined;
      });
      onLoad({ filter: /./, namespace: 'bridge' }, ({ path }) => ({
        resolveDir: '.',
        contents: `
          if (!onptsModules['${path}'])
            require('./src/start/code-cache.ts').runBundle(__dirname + '/${partOf.get(path)}', __dirname, require);
          module.exports = onptsModules['${path}']();`,
      }));
    },
  };
}
