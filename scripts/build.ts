// Bundles src/ into dist/. Only koffi stays outside, so an installed onpts has no other dependency.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { VERSION } from '../src/core/version.ts';
import { builtHelper } from '../src/helper/locations.ts';
import { writeCommandCache } from './command-cache.ts';
import { writeDeclarations } from './declarations.ts';
import { licenceNotices } from './licence-notices.ts';
import { manualPage } from './manual-page.ts';

/** oclif cannot search a directory inside a bundle, so this lists src/commands/ for it. */
const commandsModule: Plugin = {
  name: 'commands',
  setup(builder) {
    const names = readdirSync('src/commands').map((file) => basename(file, '.ts'));
    const imports = names.map((name, index) => `import command${index} from './${name}.ts';`);
    const entries = names.map((name, index) => `'${name}': command${index}`);
    const contents = `${imports.join('\n')}\nexport const COMMANDS = { ${entries.join(', ')} };`;
    builder.onResolve({ filter: /^onpts:commands$/ }, ({ path }) => ({ path, namespace: 'generated' }));
    builder.onLoad({ filter: /./, namespace: 'generated' }, () => ({ contents, resolveDir: 'src/commands' }));
  },
};

/** Takes out what would swell a bundle, or slow or break a start, to no purpose of ours. */
const trimming: Plugin = {
  name: 'trimming',
  setup(builder) {
    const edit = (filter: RegExp, change: (source: string) => string): void =>
      builder.onLoad({ filter }, ({ path }) => ({ contents: change(readFileSync(path, 'utf8')) }));
    // What runs as root should not hold all of package.json.
    edit(/src.core.version\.ts/, () => `export const VERSION = '${VERSION}';`);
    // The tables for Chinese, Japanese and Korean would be half of the bundle, and Node has its own.
    edit(/iconv-lite.*dbcs-data/, () => 'module.exports = {};');
    // With these oclif would search for commands, plugins and settings, or ask whether this is Windows.
    edit(/node_modules.(tinyglobby|minimatch|lilconfig|wsl-utils)\b/, () => 'module.exports = {};');
    // Sorting the commands by locale loads ICU's collator, which takes a third as long as Node's whole start.
    edit(/@oclif.core.lib.config.plugin\.js/, (source) =>
      source.replace('a.id.localeCompare(b.id)', 'a.id < b.id ? -1 : 1'),
    );
    // This would throw where a uid has neither an account nor HOME. It serves only to shorten stack traces.
    edit(/clean-stack.index/, (source) => source.replace('os.homedir()', "''"));
    // One byte beyond ASCII would make Node decode the whole bundle the slow way.
    edit(/ansis.index/, (source) => source.replaceAll('\x9b', '\\x9b'));
  },
};

/** Resolves to the files that went into the bundle. It is CommonJS by default, which starts sooner than a module. */
async function bundle(entry: string, outfile: string, options: BuildOptions = {}): Promise<string[]> {
  const { metafile } = await build({
    entryPoints: [entry],
    outfile,
    bundle: true,
    platform: 'node',
    target: 'node20.19',
    loader: { '.pl': 'text' },
    define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename', 'import.meta.url': 'meta.url' },
    logLevel: 'warning',
    ...options,
    plugins: [commandsModule, trimming],
    metafile: true,
  });
  return Object.keys(metafile.inputs);
}

process.chdir(`${import.meta.dirname}/..`);
rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');

const inputs = await Promise.all([
  bundle('src/start/onpts.ts', 'dist/onpts.cjs', { banner: { js: '#!/usr/bin/env node' } }),
  bundle('src/main.ts', 'dist/onpts.bundle.cjs', {
    minify: true,
    banner: {
      js: `'use strict';const meta = { get url() { return require('node:url').pathToFileURL(__filename).href } };`,
    },
    // oclif reaches for these only to run commands from source.
    external: ['typescript', 'ts-node', 'tsx'],
    // A cached script cannot import, but it can require.
    supported: { 'dynamic-import': false },
  }),
  bundle('src/start/helper.ts', 'dist/helper.cjs'),
  // Not minified: an admin should be able to read what runs as root.
  ...readdirSync('src/helper/entries').map((file) =>
    bundle(`src/helper/entries/${file}`, `dist/${builtHelper(basename(file, '.ts'))}`),
  ),
  bundle('src/index.ts', 'dist/index.js', {
    format: 'esm',
    define: {},
    // For the dependencies that are CommonJS, in a way that survives being bundled again.
    banner: { js: 'const require = process.getBuiltinModule;' },
  }),
]);
chmodSync('dist/onpts.cjs', 0o755);
await writeCommandCache(process.execPath, 'dist');
writeFileSync('dist/THIRD-PARTY-LICENSES', licenceNotices(inputs.flat()));
writeFileSync('dist/onpts.1', await manualPage());
writeDeclarations();
