import { ProcessTree } from '../../core/occupants.ts';
import { compareNames } from '../../core/targets/target.ts';
import { Panes } from '../../emulators/panes.ts';
import type { Machine } from '../shared/machine.ts';
import type { CommonOptions } from '../shared/options.ts';
import { fromError, passed, type Check } from './check.ts';

/** Says which emulators of the caller's can be read now, and what keeps the others from it. */
export async function checkScreens({ backend, host }: Machine, options: CommonOptions): Promise<Check[]> {
  const terminals = (await backend.naming.list())
    .filter(({ ownerUid }) => ownerUid === host.facts.uid)
    .sort(compareNames);
  const tree = new ProcessTree((await backend.processes.scan({ terminals })).entries);
  const panes = new Panes({ backend }, options);
  const found = await Promise.all(terminals.map((terminal) => panes.examine(terminal, tree)));

  const readable = [...new Set(found.flatMap(({ emulator }) => emulator ?? []))].map((emulator) => {
    const names = terminals.filter((_, index) => found[index]?.emulator === emulator).map(({ name }) => name);
    return `${emulator} (${names.join(', ')})`;
  });
  const problems = new Set(found.flatMap(({ problem }) => problem ?? []));
  return [
    passed(
      'screens',
      readable.length > 0
        ? `can be read in ${readable.join(', ')}`
        : 'none to read now; that takes a terminal in a tmux, kitty or neovim of yours',
    ),
    ...[...problems].map((problem) => fromError('screens', 'warning', problem)),
  ];
}
