import { faultSuite } from './faults.js';

faultSuite(6);
