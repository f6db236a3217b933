import { tmux } from '../support/emulators.js';
import { unprivileged } from '../support/sandbox.js';
import { arrivalSuite } from './arrival.js';

// Whether a look comes before the kernel has passed the bytes on is a matter of chance.
unprivileged('the route master', ['tmux'], () => arrivalSuite('master', 'bob', () => tmux('bob'), { tries: 20 }), {
  copiesDescriptors: true,
});
