import fc from 'fast-check';
import { cleanUp } from './cleanup.js';

fc.configureGlobal({ seed: Number(process.env.SEED ?? 1), numRuns: 300 });

export const mochaHooks = { afterEach: cleanUp };
