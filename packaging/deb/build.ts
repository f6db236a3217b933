import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { VERSION } from '../../src/core/version.ts';
import { addLinuxFiles, AFTER_INSTALL, AFTER_PURGE, FORMER_DROP_IN } from '../contents.ts';
import { template, tool, type Tree } from '../tree.ts';

/** dpkg insists on an address. Whoever publishes the package sets a real one, as for dch. */
const MAINTAINER = `${process.env.DEBFULLNAME ?? 'The onpts project'} <${process.env.DEBEMAIL ?? 'onpts@example.org'}>`;

/** The second argument of postinst is the version that was configured before. */
const CHOOSE_ACTION = 'if [ -z "$2" ]; then action=install; else action=upgrade; fi';

/**
 * Release 0.1.0 had its grants in a conffile. dpkg forgets one only if it is absent while the new package unpacks, and
 * would otherwise report it as missing. Meanwhile it has another name, under which sudo still reads it.
 */
const PARKED = `${FORMER_DROP_IN}-upgrading`;
const PARK = `if dpkg --compare-versions "$2" lt-nl 0.2.0 && [ -e ${FORMER_DROP_IN} ]; then mv ${FORMER_DROP_IN} ${PARKED}; fi\n`;
const UNPARK = `if [ -e ${PARKED} ]; then mv ${PARKED} ${FORMER_DROP_IN}; fi\n`;

export async function buildDeb(tree: Tree, runtime: string, output: string): Promise<void> {
  await addLinuxFiles(tree, runtime, {
    zshDirectory: 'vendor-completions',
    licenceFile: '/usr/share/doc/onpts/copyright',
  });
  tree.write('/usr/share/lintian/overrides/onpts', template('deb/lintian-overrides', {}));
  const date = new Date().toUTCString().replace('GMT', '+0000');
  const changelog = `onpts (${VERSION}) unstable; urgency=medium\n\n  * onpts ${VERSION}.\n\n -- ${MAINTAINER}  ${date}\n`;
  tree.write('/usr/share/doc/onpts/changelog.gz', gzipSync(changelog, { level: 9 }));

  const files = tree.entries().filter(({ stats }) => stats.isFile());
  const md5 = (path: string): string =>
    createHash('md5')
      .update(readFileSync(join(tree.root, path)))
      .digest('hex');
  const SIZE = files.reduce((sum, { stats }) => sum + Math.ceil(stats.size / 1024), 0);
  const ARCHITECTURE = tool('dpkg', ['--print-architecture']).toString().trim();
  const script = (name: string, ...commands: string[]): void =>
    tree.write(`/DEBIAN/${name}`, `#!/bin/sh\nset -e\n${commands.join('')}`, 0o755);
  const only = (actions: string): string => `case "$1" in ${actions}) ;; *) exit 0 ;; esac\n`;
  tree.write('/DEBIAN/control', template('deb/control', { VERSION, ARCHITECTURE, MAINTAINER, SIZE }));
  tree.write('/DEBIAN/md5sums', files.map(({ path }) => `${md5(path)}  ${path}\n`).join(''));
  script('preinst', only('install | upgrade'), PARK);
  script('postinst', only('configure'), UNPARK, `${CHOOSE_ACTION}\n`, AFTER_INSTALL);
  script('postrm', only('abort-install | abort-upgrade | purge'), UNPARK, only('purge'), AFTER_PURGE);
  tool('dpkg-deb', ['--root-owner-group', '-Zxz', '-z2', '--build', tree.root, output]);
}
