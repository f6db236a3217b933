import { privileged } from '../support/sandbox.js';
import { playRound, prepare, scenarioOf } from './round.js';

privileged('a short stress run', ['sshd', 'sudo', 'flock', 'tmux', 'zsh', 'fish', 'ksh', 'tcsh'], () => {
  let undo;
  before(async () => (undo = await prepare()));
  after(() => undo());
  for (let seed = 1; seed <= 40; seed++) {
    const { route, fault, mode } = scenarioOf(seed);
    it(`seed ${seed}: ${route}; ${mode} mode; fault: ${fault}`, () => playRound(scenarioOf(seed)));
  }
});
