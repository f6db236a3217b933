import { faultSuite } from './faults.js';
import { SYSTEMS } from './systems.js';

for (const { title, createKernel, hasProcfs, capacity } of SYSTEMS) {
  describe(`any one call fails on simulated ${title}, where`, () =>
    faultSuite(createKernel, { hasProcfs, capacity, errorsPerCall: 1 }));
}
