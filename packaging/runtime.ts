import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { tool } from './tree.ts';

/** The Node that the .deb and the .rpm carry. A security release of Node calls for new packages. */
export const BUNDLED_NODE = '24.23.0';

/** Unpacks an official build of Node from the npm registry, and gives its directory. */
export function fetchNode(version: string, directory: string, arch: string = process.arch): string {
  mkdirSync(directory, { recursive: true });
  const tarball = tool('npm', ['pack', '--silent', `node-linux-${arch}@${version}`], { cwd: directory })
    .toString()
    .trim();
  tool('tar', ['-xzf', tarball, '--no-same-owner', 'package/bin/node', 'package/LICENSE'], { cwd: directory });
  return join(directory, 'package');
}
