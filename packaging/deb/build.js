import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { VERSION } from '../../src/core/version.ts';
import { addLinuxFiles, AFTER_INSTALL, AFTER_PURGE } from '../contents.js';
import { template, tool } from '../tree.js';

/** dpkg insists on an address. Whoever publishes the package sets a real one, as for dch. */
const MAINTAINER = `${process.env.DEBFULLNAME ?? 'The onpts project'} <${process.env.DEBEMAIL ?? 'onpts@example.org'}>`;

/** The second argument of postinst is the version that was configured before. */
const CHOOSE_ACTION = 'if [ -z "$2" ]; then action=install; else action=upgrade; fi';

export function buildDeb(tree, runtime, output) {
  addLinuxFiles(tree, runtime, { zshDirectory: 'vendor-completions', licenceFile: '/usr/share/doc/onpts/copyright' });
  tree.write('/usr/share/lintian/overrides/onpts', template('deb/lintian-overrides', {}));
  const date = new Date().toUTCString().replace('GMT', '+0000');
  const changelog = `onpts (${VERSION}) unstable; urgency=medium\n\n  * onpts ${VERSION}.\n\n -- ${MAINTAINER}  ${date}\n`;
  tree.write('/usr/share/doc/onpts/changelog.gz', gzipSync(changelog, { level: 9 }));

  const files = tree.entries().filter(({ stats }) => stats.isFile());
  const md5 = (path) =>
    createHash('md5')
      .update(readFileSync(join(tree.root, path)))
      .digest('hex');
  const SIZE = files.reduce((sum, { stats }) => sum + Math.ceil(stats.size / 1024), 0);
  const ARCHITECTURE = tool('dpkg', ['--print-architecture']).trim();
  const script = (action, commands) => `#!/bin/sh\nset -e\n[ "$1" = ${action} ] || exit 0\n${commands}`;
  tree.write('/DEBIAN/control', template('deb/control', { VERSION, ARCHITECTURE, MAINTAINER, SIZE }));
  tree.write('/DEBIAN/md5sums', files.map(({ path }) => `${md5(path)}  ${path}\n`).join(''));
  tree.write('/DEBIAN/postinst', script('configure', `${CHOOSE_ACTION}\n${AFTER_INSTALL}`), 0o755);
  tree.write('/DEBIAN/postrm', script('purge', AFTER_PURGE), 0o755);
  tool('dpkg-deb', ['--root-owner-group', '-Zxz', '-z2', '--build', tree.root, output]);
}
