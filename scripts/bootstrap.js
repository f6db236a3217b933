// Makes a bare clone ready: installs what is missing, and builds.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { undoLinkToTemporaryClone } from './git-install.js';

process.chdir(`${import.meta.dirname}/..`);
undoLinkToTemporaryClone();

function run(command, ...args) {
  // To standard error, since "npm pack --json" shares standard output with this script.
  const { status } = spawnSync(command, args, { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
// Within "npm install" the tools are in place already, unless it is a global one.
const isInstalled =
  process.env.npm_lifecycle_event === 'prepare'
    ? changed('node_modules/esbuild') > 0
    : changed('node_modules/.package-lock.json') >= changed('package-lock.json');

if (!isInstalled)
  run(
    'npm',
    'ci',
    '--include=dev',
    '--ignore-scripts',
    '--global=false',
    '--location=project',
    '--prefix=.',
    '--dry-run=false',
  );
run(process.execPath, '--import', './scripts/register.js', 'scripts/build.ts');
