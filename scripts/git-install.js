import { lstatSync, mkdirSync, readdirSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';

/**
 * To prepare a git URL, "npm install --global" runs a second npm in a temporary clone, and that one is global too. It
 * moves the half-made installation aside and links the clone in its place, which would leave a dangling link.
 */
export function undoLinkToTemporaryClone() {
  const { _PACOTE_NO_PREPARE_: preparedUrl, npm_config_global_prefix: prefix } = process.env;
  if (!preparedUrl || !prefix) return;
  const installed = join(prefix, 'lib/node_modules/onpts');
  if (!lstatSync(installed, { throwIfNoEntry: false })?.isSymbolicLink() || realpathSync(installed) !== process.cwd())
    return;

  rmSync(installed);
  const movedAside = readdirSync(dirname(installed)).find((name) => name.startsWith('.onpts-'));
  if (movedAside) renameSync(join(dirname(installed), movedAside), installed);
  else mkdirSync(installed);
}
