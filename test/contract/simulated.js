// run and read on simulated illumos and HP-UX, with real shells, Perl and tmux behind the simulation.
import { Hpux } from '../simulation/hpux.js';
import { Illumos } from '../simulation/illumos.js';
import { mirroredWorld } from '../simulation/mirror.js';
import { tmux } from '../support/emulators.js';
import { privileged } from '../support/sandbox.js';
import { readContract } from './read-simulated.js';
import { runContract } from './run-simulated.js';

const HEADER = '#define TIOCSTI 0x80017472\n';

export const illumos = (options) => ({ createKernel: () => new Illumos(options), busyCode: 'NOT_AT_PROMPT' });
/** With a job running, it does not show which program is in the foreground. */
export const hpux = (options) => ({
  createKernel: () => new Hpux({ header: HEADER, missingColumns: [], ...options }),
  busyCode: 'UNSUPPORTED',
});

export function describeRun(title, { createKernel, ...traits }, { shell, stty, inTmux }) {
  const argv = stty ? ['sh', '-c', `stty ${stty}; exec "$@"`, 'sh', ...shell] : shell;
  privileged(`contract: run on simulated ${title}`, [shell[0], 'perl', ...(inTmux ? ['tmux'] : [])], () => {
    const world = { ...traits };
    beforeEach(async () => {
      Object.assign(world, await mirroredWorld(createKernel()));
      world.startShell = (options) => world.shell(argv, { emulator: inTmux && tmux(), ...options });
    });
    runContract(world);
  });
}

export function describeRead(title, { createKernel }, login) {
  privileged(`contract: read on simulated ${title}, as ${login}`, ['tmux'], () => {
    const world = { login };
    beforeEach(async () => Object.assign(world, await mirroredWorld(createKernel(), { login })));
    readContract(world);
  });
}
