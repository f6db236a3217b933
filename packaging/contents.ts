// What the packages hold. The helper's launcher comes from the code of `onpts setup`, and so do the sudo rules, which
// are written at installation to fit the sudo that is there.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { LINUX } from '../src/backends/platforms.ts';
import { COMPLETION_SCRIPTS } from '../src/cli/completion/scripts.ts';
import {
  builtHelper,
  bundleOf,
  COMMAND_SCRIPT,
  HELPER_SCRIPT,
  launcherIn,
  PACKAGE_DIRECTORY,
  PACKAGE_GROUP,
} from '../src/helper/locations.ts';
import { BUNDLED_ADDON, loadLibc } from '../src/hosts/native/libc.ts';
import { launcherText } from '../src/setup/launcher.ts';
import { dropInPaths } from '../src/setup/drop-ins.ts';
import { cacheOf } from '../src/start/code-cache.ts';
import { writeCommandCache } from '../scripts/command-cache.ts';
import { licenceNotices } from '../scripts/licence-notices.ts';
import { BUNDLED_NODE } from './runtime.ts';
import { template, tool, type Tree } from './tree.ts';

const SETUP = dropInPaths('/etc/sudoers.d', 'onpts');
const PACKAGE = dropInPaths('/etc/sudoers.d', 'onpts-package');
export const FORMER_DROP_IN = PACKAGE.formerPath;
const names = {
  GROUP: PACKAGE_GROUP,
  LAUNCHER: launcherIn(PACKAGE_DIRECTORY),
  NODE: `${PACKAGE_DIRECTORY}/node`,
  CONFIGURE: `${PACKAGE_DIRECTORY}/configure.cjs`,
  SETUP_DROP_INS: `${SETUP.path} ${SETUP.formerPath}`,
  SETUP_DEFAULTS: SETUP.defaultsDirectory,
  PACKAGE_RULES: `${PACKAGE.path} ${PACKAGE.formerPath} ${PACKAGE.defaultsDirectory}`,
};

/** The shell commands that both package formats run. The first reads $action, which is "install" or "upgrade". */
export const AFTER_INSTALL = template('after-install.sh', names);
export const AFTER_PURGE = template('after-purge.sh', names);

/** What runs on every system. `prefix` is such as /usr. */
export function addPortableFiles(tree: Tree, prefix: string, interpreter = '/usr/bin/env node'): void {
  const directory = `${prefix}/lib/onpts`;
  for (const name of [bundleOf(COMMAND_SCRIPT), HELPER_SCRIPT]) tree.copy(`dist/${name}`, `${directory}/${name}`);
  tree.write(
    `${directory}/${COMMAND_SCRIPT}`,
    readFileSync(`dist/${COMMAND_SCRIPT}`, 'utf8').replace(/.*/, `#!${interpreter}`),
    0o755,
  );
  tree.link(`${prefix}/bin/onpts`, `../lib/onpts/${COMMAND_SCRIPT}`);
  tree.write(`${prefix}/share/bash-completion/completions/onpts`, `${COMPLETION_SCRIPTS.bash}\n`);
  tree.write(`${prefix}/share/fish/vendor_completions.d/onpts.fish`, `${COMPLETION_SCRIPTS.fish}\n`);
}

export async function addLinuxFiles(
  tree: Tree,
  runtime: string,
  { zshDirectory, licenceFile }: { zshDirectory: string; licenceFile: string },
): Promise<void> {
  const addon = loadLibc()?.addon;
  if (addon === undefined) throw new Error('Packaging needs koffi, which does not load here.');
  const node = names.NODE;
  addPortableFiles(tree, '/usr', node);
  tree.copy(join(runtime, 'bin/node'), node, 0o755);
  tree.copy(addon, `${PACKAGE_DIRECTORY}/${BUNDLED_ADDON}`);
  tree.copy(`dist/${builtHelper('linux')}`, `${PACKAGE_DIRECTORY}/${bundleOf(HELPER_SCRIPT)}`);
  tree.write(
    `${PACKAGE_DIRECTORY}/${cacheOf(bundleOf(HELPER_SCRIPT))}`,
    compileWith(runtime, `dist/${builtHelper('linux')}`),
  );
  await writeCommandCache(join(runtime, 'bin/node'), join(tree.root, PACKAGE_DIRECTORY));
  tree.write(names.LAUNCHER, launcherText(LINUX, PACKAGE_DIRECTORY, node), 0o755);
  tree.write(names.CONFIGURE, configureScript());
  tree.write('/usr/share/man/man1/onpts.1.gz', gzipSync(readFileSync('dist/onpts.1'), { level: 9 }));
  tree.write(`/usr/share/zsh/${zshDirectory}/_onpts`, `${COMPLETION_SCRIPTS.zsh}\n`);
  const nodeNotice = `Node.js ${BUNDLED_NODE}\n\n${readFileSync(join(runtime, 'LICENSE'), 'utf8')}`;
  tree.write(licenceFile, licences(licenceNotices(['node_modules/koffi']), nodeNotice));
}

export function licences(...more: string[]): string {
  const bundled = [readFileSync('dist/THIRD-PARTY-LICENSES', 'utf8'), ...more];
  return `${readFileSync('LICENSE', 'utf8')}\nonpts bundles the following.\n\n${bundled.join(`\n${'-'.repeat(78)}\n\n`)}`;
}

function configureScript(): string {
  const { outputFiles } = buildSync({
    entryPoints: ['src/setup/configure-package.ts'],
    bundle: true,
    platform: 'node',
    write: false,
    loader: { '.pl': 'text' },
    define: { 'import.meta.dirname': '__dirname', 'import.meta.filename': '__filename' },
  });
  return outputFiles.map(({ text }) => text).join('');
}

/** A code cache fits only the Node that made it. */
function compileWith(runtime: string, bundle: string): Buffer {
  const script = `import('./src/start/code-cache.ts').then(({ createCache }) => process.stdout.write(createCache('${bundle}')))`;
  return tool(join(runtime, 'bin/node'), ['-e', script], { env: {} });
}
