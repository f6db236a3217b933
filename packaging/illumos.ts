// Both run with the system's Node and Perl. The helper is not among their files, since its launcher has to name that
// Node: `onpts setup` installs it.
import { readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ILLUMOS } from '../src/backends/platforms.ts';
import { COMPLETION_SCRIPTS } from '../src/cli/completion/scripts.ts';
import { VERSION } from '../src/core/version.ts';
import { builtHelper } from '../src/helper/locations.ts';
import { addPortableFiles, licences } from './contents.ts';
import { tool, type Tree } from './tree.ts';

/** OmniOS, then OpenIndiana. */
const NODE_PACKAGES = [20, 22, 24].flatMap((major) => [`ooce/runtime/node-${major}`, `runtime/nodejs-${major}`]);
const LICENCE = 'share/doc/onpts/LICENSE';

function addFiles(tree: Tree, prefix: string): void {
  addPortableFiles(tree, prefix);
  const helper = builtHelper(ILLUMOS.agentHelper);
  tree.copy(`dist/${helper}`, `${prefix}/lib/onpts/${helper}`);
  tree.copy('dist/onpts.1', `${prefix}/share/man/man1/onpts.1`);
  tree.write(`${prefix}/share/zsh/site-functions/_onpts`, `${COMPLETION_SCRIPTS.zsh}\n`);
  tree.write(`${prefix}/${LICENCE}`, licences());
}

export function buildTarball(tree: Tree, output: string): void {
  const top = `onpts-${VERSION}`;
  addFiles(tree, top);
  tool('tar', [
    '-czf',
    join(output, `${top}-illumos.tar.gz`),
    '--format=ustar',
    '--owner=root:0',
    '--group=root:0',
    '-C',
    tree.root,
    top,
  ]);
}

export function buildIps(proto: Tree, output: string): void {
  addFiles(proto, 'usr');
  const actions = proto.entries().flatMap(({ path, stats }) => {
    const attributes = `path=${path} owner=root group=bin mode=0${(stats.mode & 0o777).toString(8)}`;
    if (stats.isSymbolicLink()) return `link path=${path} target=${readlinkSync(join(proto.root, path))}`;
    if (stats.isFile()) return `file ${path} ${attributes}`;
    // Other packages own the shared directories, and IPS refuses a second opinion on their attributes.
    return path.endsWith('/onpts') ? `dir ${attributes}` : [];
  });
  const manifest = [
    `set name=pkg.fmri value=pkg:/terminal/onpts@${VERSION}`,
    'set name=pkg.summary value="Type into a terminal that is already running"',
    `license usr/${LICENCE} license=MIT`,
    'depend type=require fmri=runtime/perl',
    `depend type=require-any ${NODE_PACKAGES.map((name) => `fmri=${name}`).join(' ')}`,
    ...actions,
  ];
  writeFileSync(join(output, 'onpts.p5m'), `${manifest.join('\n')}\n`);
}
