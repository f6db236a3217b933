// Bundles src/ into dist/. Only koffi stays outside, so an installed onpts has no other dependency.
import { chmodSync, copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';
import { tsImport } from 'tsx/esm/api';
import { commandsModule } from './commands.js';
import { writeDeclarations } from './declarations.js';
import { licenceNotices } from './licence-notices.js';

process.chdir(`${import.meta.dirname}/..`);
rmSync('dist', { recursive: true, force: true });
mkdirSync('dist');

const { builtHelper } = await tsImport('../src/helper/locations.ts', import.meta.url);
const common = { bundle: true, platform: 'node', target: 'node20.19', metafile: true, logLevel: 'warning' };
// A getter, so that only the dependency that asks pays for it.
const ownUrl =
  '"use strict";\nconst own = { get url() { return require("node:url").pathToFileURL(__filename).href; } };';
// CommonJS starts several milliseconds sooner than a module does.
const commonJs = {
  ...common,
  define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename', 'import.meta.url': 'own.url' },
};
const script = (entry, outfile, extra) => build({ ...commonJs, entryPoints: [entry], outfile, ...extra });

const builds = await Promise.all([
  script('src/start/start.ts', 'dist/onpts.cjs', { banner: { js: '#!/usr/bin/env node' } }),
  script('src/start/start.ts', 'dist/helper.cjs'),
  script('src/main.ts', 'dist/onpts.bundle.cjs', { minify: true, banner: { js: ownUrl }, plugins: [commandsModule] }),
  // Not minified: an admin should be able to read what runs as root.
  ...readdirSync('src/helper/entries').map((file) =>
    script(`src/helper/entries/${file}`, `dist/${builtHelper(basename(file, '.ts'))}`),
  ),
  script('src/cli/parsing/oclif-parser.ts', 'dist/oclif.cjs', {
    banner: { js: ownUrl },
    // oclif reaches for these only to run commands from source.
    external: ['typescript', 'ts-node', 'tsx'],
  }),
  build({ ...common, entryPoints: ['src/index.ts'], outfile: 'dist/index.js', format: 'esm' }),
]);
chmodSync('dist/onpts.cjs', 0o755);
for (const file of readdirSync('src', { recursive: true }).filter((name) => name.endsWith('.pl')))
  copyFileSync(`src/${file}`, `dist/${basename(file)}`);
writeFileSync(
  'dist/THIRD-PARTY-LICENSES',
  licenceNotices(builds.flat().flatMap(({ metafile }) => Object.keys(metafile.inputs))),
);

const { cacheOf, createCache } = await tsImport('../src/start/code-cache.ts', import.meta.url);
writeFileSync(cacheOf('dist/onpts.bundle.cjs'), createCache('dist/onpts.bundle.cjs'));

const { manualPage } = await tsImport('./manual-page.js', import.meta.url);
writeFileSync('dist/onpts.1', await manualPage());

writeDeclarations();
