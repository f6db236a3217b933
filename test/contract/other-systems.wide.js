import { Hpux } from '../simulation/hpux.js';
import { Illumos } from '../simulation/illumos.js';
import { simulatedWorld } from '../simulation/world.js';
import { contract, FROM_PS, HPUX, ILLUMOS } from './contract.js';

for (const [title, createKernel, traits] of [
  ['illumos, 32-bit', () => new Illumos({ bits: 32 }), { ...ILLUMOS, unseen: ['file-system'] }],
  ['illumos with the ps enumerator', () => new Illumos({ procfs: false }), { ...ILLUMOS, unseen: FROM_PS }],
  ['HP-UX without sid and pgid', () => new Hpux({ missingColumns: ['sid', 'pgid'] }), HPUX],
]) {
  describe(`contract: simulated ${title}`, () => contract(() => simulatedWorld(createKernel()), traits));
}

for (const [title, createKernel, traits, caller] of [
  ['illumos, acting as alice', () => new Illumos(), ILLUMOS, { as: 'alice' }],
  ['HP-UX, acting as alice', () => new Hpux({ missingColumns: [] }), HPUX, { as: 'alice' }],
  ["illumos, root's tmux in a zone", () => new Illumos({ zone: 3 }), ILLUMOS, { tmux: true }],
  ["illumos, alice's tmux in a zone", () => new Illumos({ zone: 3 }), ILLUMOS, { login: 'alice', tmux: true }],
  [
    "HP-UX, alice's tmux",
    () => new Hpux({ missingColumns: [] }),
    { ...HPUX, bulk: 2048 },
    { login: 'alice', tmux: true },
  ],
]) {
  describe(`contract: simulated ${title}`, () =>
    contract(() => simulatedWorld(createKernel(), caller), traits, ['delivery']));
}

// The policy refuses everybody but root there.
describe('contract: simulated HP-UX with confirmed ps columns only', () =>
  contract(() => simulatedWorld(new Hpux()), HPUX, ['delivery', 'listing']));
