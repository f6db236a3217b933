// Release 0.1.0, built from this repository's history with the dependencies that it had.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { build, cached } from './cache.js';
import { PROJECT, SANDBOX } from './sandbox.js';

const COMMIT = '7b17212f4527fbe1ec9459d43ad22ff5b8e99380';
const GIT = ['git', '-c', `safe.directory=${PROJECT}`, '-C', PROJECT];

function checkout() {
  return cached(`release-${COMMIT}`, (directory) => {
    const [git, ...options] = GIT;
    if (spawnSync(git, [...options, 'cat-file', '-e', COMMIT]).status !== 0) {
      throw new Error(
        `Release 0.1.0 is built from commit ${COMMIT}, which ${PROJECT} does not have.\nUse a git clone. If it is a shallow one, run: git fetch --unshallow`,
      );
    }
    const unpack = `"$@" archive ${COMMIT} | tar -x`;
    build(`${unpack}; npm ci --cache "$PWD/.npm"; rm -r .npm`, GIT, directory);
  });
}

/** Its command, installed in the sandbox as npm would lay it out. */
export function formerCommand() {
  const modules = `${SANDBOX}/onpts-former/node_modules`;
  if (!existsSync(modules)) {
    mkdirSync(`${modules}/onpts`, { recursive: true });
    const copy = 'cp -R dist package.json "$1/onpts"; cp -R node_modules/koffi node_modules/@koromix "$1"';
    build(`${copy}; chmod -R a+rX "$1/.."`, [modules], checkout());
  }
  return `${modules}/onpts/dist/onpts.cjs`;
}

/** Its .deb or .rpm. */
export function formerPackage(suffix) {
  const directory = cached(`packages-${COMMIT}`, (output) =>
    build('npm run package; mv release/*.deb release/*.rpm "$1"; rm -r release', [output], checkout()),
  );
  return join(
    directory,
    readdirSync(directory).find((name) => name.endsWith(suffix)),
  );
}
