// Makes a bare clone ready: installs what is missing, and builds.
import { spawnSync } from 'node:child_process';
import { statSync } from 'node:fs';

process.chdir(`${import.meta.dirname}/..`);
const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const isInstalled = changed('node_modules/.package-lock.json') >= changed('package-lock.json');

// "npm ci" builds too, through the prepare script.
const [command, ...args] = isInstalled ? [process.execPath, 'scripts/build.js'] : ['npm', 'ci', '--include=dev'];
process.exitCode = spawnSync(command, args, { stdio: 'inherit' }).status ?? 1;
