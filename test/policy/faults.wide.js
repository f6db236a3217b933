import { faultSuite } from './faults.js';

faultSuite(Number(process.env.FAULTS ?? 100));
