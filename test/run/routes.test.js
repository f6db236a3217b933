import { routeSuite, USUAL_WAYS } from './routes-suite.js';

routeSuite(USUAL_WAYS);
