// Tests of the cursor keys, each for one case of several.
import { join } from 'node:path';
import { tmux } from '../emulators/fixtures.js';
import { print } from '../read/screens.js';
import { becomes, WAYS_IN } from '../support/programs.js';
import { onpts, succeedsQuietly } from '../support/run.js';
import { needing, scratchDirectory } from '../support/sandbox.js';
import { Reader, Terminal } from '../support/terminal.js';

const MENU = 'dialog --menu choose 12 30 5 one a two b three c 2>chosen';
const NEEDED_FOR = { 'through the helper': ['sudo'], 'by tmux': ['tmux'], 'over ssh': ['sshd'] };

export const press = (terminal, ...names) =>
  succeedsQuietly(onpts(['keys', '--when', `cmd:${names[0]}`, terminal.name, ...names.slice(1)]));

export function inDialog(way) {
  needing('dialog', ...(NEEDED_FOR[way] ?? [])).it(`move down in dialog ${way}`, async () => {
    const cwd = scratchDirectory();
    const [{ name }, reach] = await WAYS_IN[way](cwd);
    await succeedsQuietly(reach([name, MENU]));
    await succeedsQuietly(reach(['keys', '--when', 'cmd:dialog', name, 'Down', 'Down', 'Up', 'Enter']));
    await becomes(join(cwd, 'chosen'), 'two');
  });
}

export function byTerminfo(TERM) {
  needing('dialog').it(`follow the terminfo entry of ${TERM}`, async () => {
    const cwd = scratchDirectory();
    const menu = await Terminal.running(['sh', '-c', MENU], { cwd, env: { TERM } });
    await press(menu, 'dialog', 'End', 'Up', 'Enter');
    await becomes(join(cwd, 'chosen'), 'two');
  });
}

export function inShell(name) {
  needing(name).it(`recall the last command in ${name}`, async () => {
    const cwd = scratchDirectory();
    const shell = await Terminal.shell(name, { cwd });
    await succeedsQuietly(onpts(['--wait', shell.name, 'echo ran >>log']));
    await succeedsQuietly(onpts(['keys', shell.name, 'Up', 'Enter']));
    await becomes(join(cwd, 'log'), 'ran\nran\n');
  });
}

export function byPaneMode(program) {
  needing(program).it(`take the mode that a pane of ${program} has, on whatever route`, async () => {
    // Nothing but the pane could tell that cat wants one form or the other.
    const reader = await Reader.start({ emulator: await tmux('root', { program }) });
    await print(reader, '\x1b[?1hon', 'on');
    for (const via of ['root', 'tmux']) await succeedsQuietly(onpts(['keys', '--via', via, reader.name, 'Up', 'Left']));
    await print(reader, '\x1b[?1loff', 'off');
    await succeedsQuietly(onpts(['keys', reader.name, 'Down']));
    await reader.assertReceived(`${'\x1bOA\x1bOD'.repeat(2)}\x1b[B`);
  });
}
