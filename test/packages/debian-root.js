import { createHash } from 'node:crypto';
import { build, cached } from '../support/cache.js';

/** A minimal Debian with these packages. It is shared between runs, so use it through an overlay or a copy. */
export function debianRoot(suite, packages) {
  const included = packages.join(',');
  return cached(`${suite}-${createHash('sha256').update(included).digest('hex').slice(0, 8)}`, (root) =>
    build('debootstrap --variant=minbase --include="$1" "$2" "$3"; rm -f "$3"/var/cache/apt/archives/*.deb', [
      included,
      suite,
      root,
    ]),
  );
}

export function debianWithBothSudos() {
  return debianRoot(process.env.DEBIAN_SUITE ?? 'trixie', ['sudo', 'sudo-rs', 'rpm']);
}
