import { grant } from '../support/run.js';
import { privileged } from '../support/sandbox.js';
import { abandonedWaitTests, keptTurnTest } from './turns.js';

privileged('a turn that is kept', ['sudo', 'flock'], () => {
  beforeEach(() => grant('alice'));
  keptTurnTest('a sender that was stopped', 'alice');
  abandonedWaitTests('Ctrl-C');
});
