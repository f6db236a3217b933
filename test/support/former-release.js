// Earlier releases, built from this repository's history with the dependencies that they had.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build, cached } from './cache.js';
import { lacking, PROJECT, SANDBOX } from './sandbox.js';

const COMMITS = {
  '0.1.0': '7b17212f4527fbe1ec9459d43ad22ff5b8e99380',
  '0.2.0': 'bc6d4140f17e5c949608ae093a18a28d6b45cf26',
};
const GIT = ['git', '-c', `safe.directory=${PROJECT}`, '-C', PROJECT];

export const RELEASES = Object.keys(COMMITS);

/** `it` and `describe`, for tests that need that release. A source archive or a shallow clone cannot build it. */
export function needingRelease(release) {
  const [git, ...options] = GIT;
  const isInHistory = spawnSync(git, [...options, 'cat-file', '-e', COMMITS[release]]).status === 0;
  return lacking(isInHistory ? [] : [`release ${release} in the git history`]);
}

function checkout(release) {
  const unpack = `"$@" archive ${COMMITS[release]} | tar -x`;
  return cached(`release-${COMMITS[release]}`, (directory) =>
    build(`${unpack}; npm ci --cache "$PWD/.npm"; rm -r .npm`, GIT, directory),
  );
}

/** Its command, installed in the sandbox as npm would lay it out. */
export function formerCommand(release = '0.1.0') {
  const modules = `${SANDBOX}/onpts-${release}/node_modules`;
  if (!existsSync(modules)) {
    mkdirSync(`${modules}/onpts`, { recursive: true });
    const copy = 'cp -R dist package.json "$1/onpts"; cp -R node_modules/koffi node_modules/@koromix "$1"';
    build(`${copy}; chmod -R a+rX "$1/.."`, [modules], checkout(release));
  }
  return `${modules}/onpts/dist/onpts.cjs`;
}

/** Its .deb or .rpm. */
export function formerPackage(suffix, release = '0.1.0') {
  const directory = cached(`packages-${COMMITS[release]}`, (output) =>
    build('npm run package; mv release/*.deb release/*.rpm "$1"; rm -r release', [output], checkout(release)),
  );
  return join(
    directory,
    readdirSync(directory).find((name) => name.endsWith(suffix)),
  );
}
