import { Hpux } from './hpux.js';
import { Illumos } from './illumos.js';

/** Both simulations, set so that an ordinary user can type there. */
export const SYSTEMS = [
  {
    title: 'illumos',
    createKernel: () => new Illumos(),
    slaveFlags: 0x802,
    tiocsti: 0x7417,
    longestLine: 2040,
    capacity: 2047,
    hasProcfs: true,
  },
  {
    title: 'HP-UX',
    createKernel: () => new Hpux({ missingColumns: [], header: '#define TIOCSTI 0x80017472\n' }),
    slaveFlags: 0x20002,
    tiocsti: 0x80017472,
    longestLine: 250,
    capacity: 200,
    hasProcfs: false,
  },
];
