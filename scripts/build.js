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

const common = { bundle: true, platform: 'node', target: 'node20.19', metafile: true, logLevel: 'warning' };
// CommonJS starts several milliseconds sooner than a module does.
const script = (entry, outfile, extra) =>
  build({
    ...common,
    entryPoints: [entry],
    outfile,
    define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename', 'import.meta.url': 'ownUrl' },
    ...extra,
  });

const builds = await Promise.all([
  script('src/start/start.ts', 'dist/onpts.cjs', { banner: { js: '#!/usr/bin/env node' } }),
  script('src/start/start.ts', 'dist/helper.cjs'),
  script('src/main.ts', 'dist/onpts.bundle.cjs', { minify: true, plugins: [commandsModule] }),
  // Not minified: an admin should be able to read what runs as root.
  script('src/helper/main.ts', 'dist/helper.bundle.cjs'),
  script('src/cli/parsing/oclif-parser.ts', 'dist/oclif.cjs', {
    banner: { js: '"use strict";\nconst ownUrl = require("node:url").pathToFileURL(__filename).href;' },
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
  licenceNotices(builds.flatMap(({ metafile }) => Object.keys(metafile.inputs))),
);

const { cacheOf, createCache } = await tsImport('../src/start/code-cache.ts', import.meta.url);
writeFileSync(cacheOf('dist/onpts.bundle.cjs'), createCache('dist/onpts.bundle.cjs'));

const { manualPage } = await tsImport('./manual-page.js', import.meta.url);
writeFileSync('dist/onpts.1', await manualPage());

writeDeclarations();
