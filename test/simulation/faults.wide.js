import { faultSuite } from './faults.js';
import { Hpux } from './hpux.js';
import { Illumos } from './illumos.js';
import { SYSTEMS } from './systems.js';

const [ILLUMOS, HPUX] = SYSTEMS;

for (const { title, createKernel, hasProcfs, capacity, errorsPerCall = 4 } of [
  ...SYSTEMS,
  {
    ...ILLUMOS,
    title: 'illumos without procfs',
    createKernel: () => new Illumos({ procfs: false }),
    hasProcfs: false,
    errorsPerCall: 1,
  },
  {
    ...HPUX,
    title: 'HP-UX without headers and pgid',
    createKernel: () => new Hpux({ missingColumns: ['pgid'] }),
    errorsPerCall: 1,
  },
]) {
  describe(`any one call fails in several ways on simulated ${title}, where`, function () {
    this.timeout(180_000);
    faultSuite(createKernel, { hasProcfs, capacity, errorsPerCall });
  });
}
