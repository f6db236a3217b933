import { tmux } from '../support/emulators.js';
import { conda, unprivileged } from '../support/sandbox.js';
import { arrivalSuite, stoppedEmulatorTest } from './arrival.js';
import { tmuxSuite } from './tmux.js';
import { copyModeTest, writingSuite } from './writing.js';

for (const release of ['3.1', '3.6a']) {
  const program = conda(`tmux-${release}`, 'tmux');
  unprivileged(`the route tmux, with tmux ${release}`, [program], () => {
    writingSuite('tmux', () => tmux('bob', { program }));
    if (release !== '3.1') copyModeTest('tmux', program);
    arrivalSuite('tmux', 'bob', () => tmux('bob', { program }));
    stoppedEmulatorTest('tmux', () => tmux('root', { program }));
    tmuxSuite(program);
  });
}
