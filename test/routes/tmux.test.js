import { tmux } from '../support/emulators.js';
import { unprivileged } from '../support/sandbox.js';
import { arrivalSuite, stoppedEmulatorTest } from './arrival.js';
import { tmuxSuite } from './tmux.js';
import { copyModeTest, writingSuite } from './writing.js';

unprivileged('the route tmux', ['tmux'], () => {
  writingSuite('tmux', () => tmux('bob'));
  copyModeTest('tmux');
  arrivalSuite('tmux', 'bob', () => tmux('bob'), { modes: ['raw'] });
  stoppedEmulatorTest('tmux', () => tmux());
  tmuxSuite('tmux');
});
