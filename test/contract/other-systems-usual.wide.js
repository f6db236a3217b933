import { Hpux } from '../simulation/hpux.js';
import { Illumos } from '../simulation/illumos.js';
import { simulatedWorld } from '../simulation/world.js';
import { contract, HPUX, ILLUMOS } from './contract.js';

describe('contract: simulated illumos, 64-bit', () =>
  contract(() => simulatedWorld(new Illumos()), { ...ILLUMOS, unseen: ['file-system'] }));
describe('contract: simulated HP-UX with every ps column', () =>
  contract(() => simulatedWorld(new Hpux({ missingColumns: [] })), HPUX));
