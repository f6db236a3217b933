import { writeFileSync } from 'node:fs';
import { VERSION } from '../../src/core/version.ts';
import { addLinuxFiles, AFTER_INSTALL, AFTER_PURGE, FORMER_DROP_IN } from '../contents.ts';
import { BUNDLED_NODE } from '../runtime.ts';
import { template, tool, type Tree } from '../tree.ts';

export async function buildRpm(tree: Tree, runtime: string, output: string): Promise<void> {
  await addLinuxFiles(tree, runtime, {
    zshDirectory: 'site-functions',
    licenceFile: '/usr/share/licenses/onpts/LICENSE',
  });
  const spec = `${tree.root}.spec`;
  writeFileSync(
    spec,
    template('rpm/onpts.spec', {
      VERSION,
      NODE_VERSION: BUNDLED_NODE,
      TREE: tree.root,
      FORMER_DROP_IN,
      AFTER_INSTALL,
      AFTER_PURGE,
    }),
  );
  const macros = {
    _topdir: `${tree.root}.build`,
    _dbpath: `${tree.root}.db`,
    _rpmdir: output,
    _build_name_fmt: '%%{NAME}-%%{VERSION}-%%{RELEASE}.%%{ARCH}.rpm',
  };
  tool('rpmbuild', ['-bb', ...Object.entries(macros).flatMap((macro) => ['--define', macro.join(' ')]), spec]);
}
