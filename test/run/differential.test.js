import { differentialSuite } from './differential.js';

differentialSuite(['bash'], 12);
